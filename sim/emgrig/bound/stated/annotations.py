"""The table `[bounds]` of a limits file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from emgrig.checks.amounts import Amount, parse_amount
from emgrig.checks.names import suggestion
from emgrig.errors import InputError
from emgrig.toml_file import folded
from emgrig.units import split_quantity

Path = tuple[str, ...]
_KEYS = (
    "loops",
    "recursion",
    "calls",
    "unreachable",
    "shared",
    "threads",
    "handlers",
    "wait_states",
    "clock",
)
_HANDLER_KEYS = ("priority", "period", "deadline")


class HandlerFacts(NamedTuple):
    priority: int | None = None
    period: Amount | None = None
    """The shortest time between two requests."""
    deadline: Amount | None = None


@dataclass(frozen=True)
class Annotations:
    """A place is `file.c:12`, a function's name, or an address such as `0x1F4`."""

    loops: Mapping[str, int] = field(default_factory=dict, hash=False)
    """By place: the most times that the body runs on one visit to the loop."""
    recursion: Mapping[str, int] = field(default_factory=dict, hash=False)
    """By function: the most calls of it that are unfinished at once."""
    calls: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """By place: the functions that a call through a pointer may reach."""
    unreachable: tuple[str, ...] = ()
    """Functions that are never called, such as that of a failed assertion."""
    shared: tuple[str, ...] = ()
    """Variables that something outside the image may change at any moment."""
    threads: Mapping[str, int | None] = field(default_factory=dict, hash=False)
    """Entry functions, each with the bytes of its stack if they are given."""
    handlers: Mapping[str, HandlerFacts] = field(default_factory=dict, hash=False)
    wait_states: int | None = None
    clock_hz: float | None = None


def read_annotations(table: object, place: Callable[[Path], str] = lambda path: "") -> Annotations:
    """`place` begins the message about the key with that path."""
    return _Reader(place).read(table)


class _Reader:
    def __init__(self, place: Callable[[Path], str]) -> None:
        self._place = place

    def read(self, written: object) -> Annotations:
        table = self._table(written, (), _KEYS)

        def entries(key: str) -> list[tuple[str, Any, Path]]:
            return [
                (name, value, (key, name)) for name, value in self._table(table.get(key, {}), (key,)).items()
            ]

        threads: dict[str, int | None]
        if isinstance(table.get("threads"), Mapping):
            threads = {
                name: int(self._amount(size, path, "bytes").value) for name, size, path in entries("threads")
            }
        else:
            threads = dict.fromkeys(self._names(table.get("threads", ()), ("threads",)))
        return Annotations(
            {name: self._count(value, path, 0) for name, value, path in entries("loops")},
            {name: self._count(value, path, 1, 200) for name, value, path in entries("recursion")},
            {name: self._names(value, path) for name, value, path in entries("calls")},
            self._names(table.get("unreachable", ()), ("unreachable",)),
            self._names(table.get("shared", ()), ("shared",)),
            threads,
            {name: self._handler(value, path) for name, value, path in entries("handlers")},
            self._count(table["wait_states"], ("wait_states",), 0, 15) if "wait_states" in table else None,
            self._frequency(table["clock"]) if "clock" in table else None,
        )

    def _handler(self, written: object, path: Path) -> HandlerFacts:
        table = self._table(written, path, _HANDLER_KEYS)
        priority = self._count(table["priority"], (*path, "priority"), 0, 3) if "priority" in table else None
        period, deadline = (
            self._amount(table[key], (*path, key), "cycles", "time") if key in table else None
            for key in ("period", "deadline")
        )
        return HandlerFacts(priority, period, deadline)

    def _table(self, written: object, path: Path, keys: tuple[str, ...] = ()) -> Mapping[str, Any]:
        name = ".".join(("bounds", *path))
        if not isinstance(written, Mapping):
            raise self._error(path, f"{name} must be a table. Write [{name}] on a line of its own.")
        written = {folded(key): value for key, value in written.items()} if keys else written
        for key in written:
            if keys and key not in keys:
                cure = f"{suggestion(key, keys)}The keys of {name} are: {', '.join(keys)}."
                raise self._error((*path, key), f"{key!r} is unknown. {cure}")
        return written

    def _count(self, value: object, path: Path, least: int, most: int = (1 << 32) - 1) -> int:
        if isinstance(value, Mapping):
            raise self._error(path, f'A name with a dot needs quotes, as in: "{path[-1]}.c:12" = 8')
        if isinstance(value, str) and value.isdecimal():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
            raise self._error(path, f"{path[-1]} is {value!r}. Give a whole number from {least} to {most:,}.")
        return value

    def _names(self, value: object, path: Path) -> tuple[str, ...]:
        names = [value] if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
            raise self._error(
                path, f'{path[-1]} is {value!r}. Give a list of names, as in: ["start", "stop"]'
            )
        return tuple(names)

    def _amount(self, value: object, path: Path, *kinds: Any) -> Amount:
        try:
            amount = parse_amount(value, kinds)
        except InputError as error:
            raise self._error(path, f"{path[-1]}: {error}") from error
        if not amount.value:
            raise self._error(path, f"{path[-1]} must be more than 0.")
        return amount

    def _frequency(self, value: object) -> float:
        number, unit = split_quantity(str(value)) or (0.0, "")
        hz = number * {"hz": 1, "khz": 1e3, "mhz": 1e6}.get(unit, 0)
        if not 1 <= hz <= 1e9:
            raise self._error(("clock",), f'clock is {value!r}. Give a rate, as in: "48 MHz"')
        return hz

    def _error(self, path: Path, message: str) -> InputError:
        return InputError(self._place(("bounds", *path)) + message)
