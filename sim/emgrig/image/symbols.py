"""An image's sections and symbols."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from emgrig.image.names import demangled


@dataclass(frozen=True)
class Section:
    """A section that takes up flash or RAM."""

    name: str
    address: int
    size: int
    load_address: int | None
    """Where its bytes lie in the image; None if it has none, like .bss."""
    writable: bool
    executable: bool


@dataclass(frozen=True)
class Symbol:
    name: str
    address: int
    """Without the Thumb bit."""
    size: int
    kind: Literal["function", "object", "label"]
    weak: bool = False
    local: bool = False
    overloaded: bool = False

    @property
    def source_name(self) -> str:
        """Demangled, and without what GCC appends to a function that it has specialised."""
        return demangled(re.sub(r"(\.(isra|constprop|lto_priv)\.\d+)+$", "", self.name), self.overloaded)


class Image(Protocol):
    """What the readers of debug information need of the `Firmware` that owns them."""

    @property
    def name(self) -> str: ...

    @property
    def content(self) -> bytes: ...

    @property
    def all_symbols(self) -> tuple[Symbol, ...]: ...

    @property
    def symbols(self) -> Mapping[str, Symbol]: ...

    @property
    def functions(self) -> tuple[Symbol, ...]: ...

    def symbol(self, name: str) -> Symbol: ...

    def function_at(self, address: int) -> Symbol | None: ...
