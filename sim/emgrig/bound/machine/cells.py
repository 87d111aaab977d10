"""The known contents of some memory. Copies share every page that neither has written."""

from collections.abc import Iterator
from typing import NamedTuple

from emgrig.bound.values.sums import Value

PLAIN, PUSHED, DOUBTED = range(3)
"""A store to an uncertain address leaves a pushed word DOUBTED: only the POP that restores it knows it."""

_PAGE_BITS = 6


class Cell(NamedTuple):
    value: Value
    """Only its low `size` bytes count."""
    size: int
    kind: int = PLAIN


Page = dict[int, Cell]
_EMPTY: Page = {}


class Cells:
    __slots__ = ("pages",)

    def __init__(self, pages: dict[int, Page] | None = None) -> None:
        self.pages = pages or {}

    def copy(self) -> "Cells":
        return Cells(self.pages.copy())

    def get(self, address: int) -> Cell | None:
        return self.pages.get(address >> _PAGE_BITS, _EMPTY).get(address)

    def items(self) -> Iterator[tuple[int, Cell]]:
        for page in self.pages.values():
            yield from page.items()

    def overlapping(self, low: int, end: int) -> list[tuple[int, Cell]]:
        """Cells are aligned, so none begins before the word that holds `low`."""
        if end - low <= 4:
            return [
                (address, cell)
                for address in range(low & ~3, end)
                if (cell := self.get(address)) and address + cell.size > low
            ]
        first, last = low >> _PAGE_BITS, end >> _PAGE_BITS
        return [
            (address, cell)
            for number, page in self.pages.items()
            if first <= number <= last
            for address, cell in page.items()
            if low - cell.size < address < end
        ]

    def put(self, address: int, cell: Cell) -> None:
        """The caller removes what else it overlaps."""
        number = address >> _PAGE_BITS
        self.pages[number] = page = self.pages.get(number, _EMPTY).copy()
        page[address] = cell

    def remove(self, addresses: list[int]) -> None:
        copied: dict[int, Page] = {}
        for address in addresses:
            number = address >> _PAGE_BITS
            if number not in copied:
                copied[number] = self.pages[number] = self.pages[number].copy()
            del copied[number][address]
        for number, page in copied.items():
            if not page:
                del self.pages[number]

    def differences(self, other: "Cells") -> Iterator[tuple[int, Cell | None, Cell | None]]:
        for number in self.pages.keys() | other.pages.keys():
            own, theirs = self.pages.get(number, _EMPTY), other.pages.get(number, _EMPTY)
            if own is not theirs:
                for address in sorted(own.keys() | theirs.keys()):
                    if own.get(address) != theirs.get(address):
                        yield address, own.get(address), theirs.get(address)
