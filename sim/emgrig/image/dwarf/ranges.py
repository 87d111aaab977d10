"""The addresses of an entry's code. DWARF 5, sections 2.17 and 7.25."""

from collections.abc import Iterator

from emgrig.image.dwarf.entries import Entry, Unit

_BASE_X, _START_X_END_X, _START_X_LENGTH, _OFFSET_PAIR, _BASE, _START_END, _START_LENGTH = range(1, 8)
_NEW_BASE = 0xFFFF_FFFF


def code_ranges(entry: Entry) -> tuple[tuple[int, int], ...]:
    """Start and end of each stretch, without the Thumb bit."""
    if "high_pc" in entry:
        low, high = entry["low_pc"], entry["high_pc"]
        ranges = [(low, high if entry.form("high_pc").startswith("addr") else low + high)]
    elif "ranges" in entry:
        read = _range_list if entry.unit.version >= 5 else _old_range_list
        ranges = list(read(entry.unit, entry["ranges"], entry.unit.top.get("low_pc", 0)))
    else:
        return ()
    return tuple((low & ~1, high & ~1) for low, high in ranges if high > low)


def _range_list(unit: Unit, position: int, base: int) -> Iterator[tuple[int, int]]:
    cursor = unit.cursor("rnglists", position)
    while kind := cursor.byte():
        if kind == _OFFSET_PAIR:
            yield base + cursor.uleb(), base + cursor.uleb()
            continue
        start = cursor.address() if kind >= _BASE else unit.address(cursor.uleb())
        if kind in (_BASE, _BASE_X):
            base = start
        elif kind in (_START_LENGTH, _START_X_LENGTH):
            yield start, start + cursor.uleb()
        elif kind in (_START_END, _START_X_END_X):
            yield start, cursor.address() if kind == _START_END else unit.address(cursor.uleb())
        else:
            raise ValueError(f"a range of the unknown kind {kind}")


def _old_range_list(unit: Unit, position: int, base: int) -> Iterator[tuple[int, int]]:
    cursor = unit.cursor("ranges", position)
    while (pair := (cursor.address(), cursor.address())) != (0, 0):
        if pair[0] == _NEW_BASE:
            base = pair[1]
        else:
            yield base + pair[0], base + pair[1]
