"""Registers as tables of named bit fields."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple, TypeVar

Bits = int | tuple[int, int]
"""One bit, or the lowest and the highest of several."""

Access = Literal["rw", "r", "w", "strobe"]
"""In a "strobe" register a written 1 sets, clears or starts something and a written 0 does nothing."""

Method = TypeVar("Method", bound=Callable[..., Any])


class Unchanged(NamedTuple):
    """What a write returns if it changed nothing. Until anything changes, the core drops writes like it."""

    looked_at: int
    """A write is like it if these bits of its value..."""
    as_they_are: int = 0
    """...are these."""


class Register:
    """Declared in a peripheral's class; each instance of the peripheral gets a copy that holds a value.

    Without fields it is one number of its whole width. Its name ends at a double underscore.

    protected: enable-protected, but for the fields in `unprotected`.
    sync: the SYNCBUSY bit that a write raises.
    unmodelled: fields that stop the run when they are set.
    view: the mode in which the register exists, where the layout depends on one.
    """

    def __init__(
        self,
        offset: int,
        bits: int,
        *,
        reset: int = 0,
        access: Access = "rw",
        protected: bool = False,
        unprotected: tuple[str, ...] = (),
        sync: int | None = None,
        unmodelled: tuple[str, ...] = (),
        view: str | None = None,
        **fields: Bits,
    ) -> None:
        self.name = ""
        self.index: int | None = None
        self.offset = offset
        self.size = bits // 8
        self.value = self.reset = reset
        self.access = access
        self.sync = sync
        self.unmodelled = unmodelled
        self.view = view
        self.fields: dict[str, tuple[int, int]] = {}  # shift and mask
        for name, span in fields.items():
            low, high = (span, span) if isinstance(span, int) else span
            self.fields[name] = low, (2 << high) - (1 << low)
        self.mask = self.mask_of(*fields) or (1 << bits) - 1
        self.protected_mask = self.mask & ~self.mask_of(*unprotected) if protected else 0
        self.read_method: str | None = None
        self.write_method: str | None = None
        self.steady = True

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name.partition("__")[0]

    def __getitem__(self, field: str) -> int:
        return self.field_of(self.value, field)

    def __setitem__(self, field: str, value: int) -> None:
        shift, mask = self.fields[field]
        self.value = self.value & ~mask | value << shift & mask

    def field_of(self, value: int, field: str) -> int:
        shift, mask = self.fields[field]
        return (value & mask) >> shift

    def mask_of(self, *fields: str) -> int:
        return sum(self.fields[field][1] for field in fields)

    def copy(self) -> "Register":
        twin = object.__new__(Register)
        twin.__dict__.update(self.__dict__)
        return twin

    def on_write(self, method: Method) -> Method:
        """`method(value)` takes the place of storing the value."""
        self.write_method = method.__name__
        return method

    def on_read(self, method: Method) -> Method:
        """`method()` gives the value, which only a write or an alarm can change."""
        self.read_method = method.__name__
        return method

    def on_live_read(self, method: Method) -> Method:
        """`method()` gives a value that moves with time, or reading it has an effect."""
        self.steady = False
        return self.on_read(method)


class RegisterArray:
    """Numbered registers of one layout. Their methods take the number first; their SYNCBUSY bits count up."""

    def __init__(self, count: int, first: Register, stride: int | None = None) -> None:
        self.count = count
        self.first = first
        self.stride = stride or first.size
        self.items: list[Register] = []

    def __set_name__(self, owner: type, name: str) -> None:
        self.first.__set_name__(owner, name)

    def __getitem__(self, index: int) -> Register:
        return self.items[index]

    def __iter__(self) -> Iterator[Register]:
        return iter(self.items)

    def copy(self) -> "RegisterArray":
        twin = RegisterArray(self.count, self.first, self.stride)
        for index in range(self.count):
            item = self.first.copy()
            item.name += str(index)
            item.index = index
            item.offset += index * self.stride
            if item.sync is not None:
                item.sync += index
            twin.items.append(item)
        return twin

    def on_write(self, method: Method) -> Method:
        return self.first.on_write(method)

    def on_read(self, method: Method) -> Method:
        return self.first.on_read(method)

    def on_live_read(self, method: Method) -> Method:
        return self.first.on_live_read(method)


def interrupt_registers(
    offset: int, bits: int, step: int = 0, **flags: Any
) -> tuple[Register, Register, Register]:
    """INTENCLR, INTENSET and INTFLAG, which work on the peripheral's `unmasked` and `flags`."""
    step = step or bits // 8
    clear, enable, flag = (Register(offset + n * step, bits, access="strobe", **flags) for n in range(3))
    clear.read_method, clear.write_method = "read_unmasked", "mask_interrupts"
    enable.read_method, enable.write_method = "read_unmasked", "unmask_interrupts"
    flag.read_method, flag.write_method = "read_flags", "clear_flags"
    return clear, enable, flag


def control_register(bits: int, **layout: Any) -> Register:
    """A CTRLA whose SWRST and ENABLE are synchronised."""
    free = ("SWRST", "ENABLE", *layout.pop("unprotected", ()))
    register = Register(0x00, bits, unprotected=free, SWRST=0, ENABLE=1, **layout)
    register.read_method, register.write_method = "read_control", "write_control"
    return register


def syncbusy_register(offset: int, bits: int, **fields: Any) -> Register:
    register = Register(offset, bits, access="r", **fields)
    register.read_method = "read_syncbusy"
    return register
