"""QEMU's Cortex-M0 with its memories. It executes instructions; exceptions are left to the caller."""

import ctypes
import mmap
import re
from collections.abc import Callable, Sequence
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

from emgrig.core._native import Stacks
from emgrig.engines.qemu.hooks import NOWHERE, Hooks, Window, callback, native, unicorn_library
from emgrig.errors import SetupError
from emgrig.extras import require
from emgrig.image.stack_moves import pointer_writes

PAGE_BYTES = 1024
CORE_REGISTERS = (*(f"r{index}" for index in range(13)), "sp", "lr", "pc")
_HOOKS_REGISTERS = (*CORE_REGISTERS, "msp", "psp", "control", "xpsr", "primask")
_TRANSLATION_BUFFER_BYTES = 16 << 20
_SEV = b"\x40\xbf"


class Stop(Enum):
    """Why `Cpu.run` returned. The PC is at the next instruction, or at the one that faulted."""

    LIMIT = auto()
    REQUESTED = auto()
    """By `stop_at_access`. The PC is at that load or store."""
    WFI = auto()
    HINT = auto()
    """WFE or YIELD."""
    SVC = auto()
    RETURN = auto()
    BREAKPOINT = auto()
    UNDEFINED = auto()
    UNALIGNED = auto()
    NO_THUMB = auto()
    NO_CODE = auto()


_REQUESTED = -1
# By QEMU's EXCP_ numbers; 17 is a coprocessor instruction.
_TRAPS = {
    _REQUESTED: Stop.REQUESTED,
    2: Stop.SVC,
    4: Stop.UNALIGNED,
    7: Stop.BREAKPOINT,
    8: Stop.RETURN,
    17: Stop.UNDEFINED,
}


class Memory(NamedTuple):
    start: int
    data: mmap.mmap
    writable: bool


class RegisterSet:
    """Registers that are read or written, in order, with one call."""

    def __init__(self, handle: ctypes.c_void_p, names: Sequence[str]) -> None:
        constants = require("unicorn.arm_const", "qemu", "The qemu engine")
        count = len(names)
        self._values = (ctypes.c_uint32 * count)()
        first = ctypes.addressof(self._values)
        identifiers = (ctypes.c_int * count)(*(getattr(constants, f"UC_ARM_REG_{n.upper()}") for n in names))
        pointers = (ctypes.c_void_p * count)(*range(first, first + 4 * count, 4))
        self._arguments = (handle, identifiers, pointers, count)
        self._read = unicorn_library().uc_reg_read_batch
        self._write = unicorn_library().uc_reg_write_batch

    def read(self) -> list[int]:
        self._read(*self._arguments)
        return self._values[:]

    def write(self, *values: int) -> None:
        self._values[:] = [*values]
        self._write(*self._arguments)


class Cpu:
    """`memories` are (start, size, writable). Every other load, and store, goes to `read` or `write`."""

    def __init__(
        self,
        memories: Sequence[tuple[int, int, bool]],
        read: Callable[[int, int], int],
        write: Callable[[int, int, int], None],
    ) -> None:
        self._library = unicorn_library()
        self._unicorn = unicorn = require("unicorn", "qemu", "The qemu engine")
        # UC_MODE_MCLASS would force a Cortex-M33.
        self._uc = unicorn.Uc(
            unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB, unicorn.arm_const.UC_CPU_ARM_CORTEX_M0
        )
        self._uc.ctl_set_tcg_buffer_size(_TRANSLATION_BUFFER_BYTES)
        self._uc.ctl_set_tlb_mode(unicorn.UC_TLB_VIRTUAL)
        self._uc.ctl_exits_enabled(True)  # With none set, no address ends a run.
        self._handle = self._uc._uch
        self._start = self._library.uc_emu_start
        self.hooks = Hooks(
            stop=ctypes.cast(self._library.uc_emu_stop, ctypes.c_void_p),
            read_register=ctypes.cast(self._library.uc_reg_read, ctypes.c_void_p),
            read=read,
            write=write,
            stop_at=NOWHERE,
            stacks=Stacks(),
            register_ids=tuple(
                getattr(unicorn.arm_const, f"UC_ARM_REG_{n.upper()}") for n in _HOOKS_REGISTERS
            ),
        )
        self.follow_reset = partial(native("reset"), ctypes.addressof(self.hooks))
        self.follow_entry = partial(native("entry"), self._handle, ctypes.addressof(self.hooks))
        self.follow_resume = partial(native("resume"), self._handle, ctypes.addressof(self.hooks))
        """These three tell `hooks.stacks`; see core/unicorn_stacks.c."""
        self.memories = [Memory(start, mmap.mmap(-1, size), writable) for start, size, writable in memories]
        self._windows: list[Window] = []
        self._hooked: set[tuple[str, int]] = set()
        self._map()
        self._hook(unicorn.UC_HOOK_BLOCK, "block")
        self._hook(unicorn.UC_HOOK_INTR, "trap")
        self._hook(unicorn.UC_HOOK_TLB_FILL, "tlb_fill")
        self._position = self.registers("pc", "xpsr")

    def registers(self, *names: str) -> RegisterSet:
        return RegisterSet(self._handle, names)

    def _map(self) -> None:
        unicorn, end = self._unicorn, 0
        for index, (start, data, writable) in enumerate(sorted(self.memories, key=lambda m: m.start)):
            self._map_window(end, start)
            pointer = ctypes.addressof(ctypes.c_char.from_buffer(data))
            self._uc.mem_map_ptr(start, len(data), unicorn.UC_PROT_ALL, pointer)
            native("memory")(ctypes.addressof(self.hooks), index, start, len(data), pointer)
            end = start + len(data)
            if not writable:
                self._uc.mem_protect(start, len(data), unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
                self._hook(unicorn.UC_HOOK_MEM_WRITE_PROT, "flash_write", start, end - 1)
        self._map_window(end, 1 << 32)

    def _map_window(self, start: int, end: int) -> None:
        if start < end:
            self._windows.append(Window(ctypes.addressof(self.hooks), start))
            window = ctypes.addressof(self._windows[-1])
            read, write = callback("read"), callback("write")
            self._check(
                self._library.uc_mmio_map(self._handle, start, end - start, read, window, write, window)
            )

    def _hook(self, kind: int, name: str, first: int = 1, last: int = 0) -> None:
        """Unicorn takes a range that ends before it starts as every address."""
        added, hooks = ctypes.byref(ctypes.c_size_t()), ctypes.addressof(self.hooks)
        self._check(self._library.uc_hook_add(self._handle, added, kind, callback(name), hooks, first, last))

    def _check(self, status: int) -> None:
        if status:
            raise SetupError(
                f"Unicorn {self._unicorn.__version__} failed: {self._unicorn.UcError(status)}. "
                "The qemu engine needs 2.1.4 or later."
            )

    def locate(self, address: int, size: int) -> tuple[Memory, int]:
        """The memory that holds all of these bytes, and their offset in it."""
        for memory in self.memories:
            offset = address - memory.start
            if 0 <= offset <= len(memory.data) - size:
                return memory, offset
        raise IndexError(f"{size} bytes at 0x{address:08X} are not in one memory")

    def is_ram(self, address: int, size: int) -> bool:
        for start, data, writable in self.memories:
            if 0 <= address - start <= len(data) - size:
                return writable
        return False

    def read(self, address: int, size: int) -> bytes:
        memory, offset = self.locate(address, size)
        return memory.data[offset : offset + size]

    def write(self, address: int, data: bytes) -> None:
        memory, offset = self.locate(address, len(data))
        memory.data[offset : offset + len(data)] = data
        if not memory.writable:
            self.notice_events(address, data)
            ctypes.memset(self.hooks.dips, 0, ctypes.sizeof(self.hooks.dips))
        if data and (not memory.writable or self._holds_code(address, len(data))):
            self._uc.ctl_remove_cache(address, address + len(data))

    def _holds_code(self, address: int, size: int) -> bool:
        code_pages: int = self.hooks.code_pages
        if not code_pages:
            return False
        pages = range(address // PAGE_BYTES, (address + size - 1) // PAGE_BYTES + 1)
        return any(code_pages >> page % 64 & 1 for page in pages)

    def notice_events(self, address: int, code: bytes) -> None:
        """Hooks each SEV, which QEMU runs as a NOP, and whatever sets a stack pointer from a register."""
        events = (("sev", address + found.start()) for found in re.finditer(_SEV, code))
        for name, at in (*events, *(("stack_write", at) for at in pointer_writes(address, code))):
            if at % 2 == 0 and (name, at) not in self._hooked:
                self._hooked.add((name, at))
                self._hook(self._unicorn.UC_HOOK_CODE, name, at, at)

    @property
    def position(self) -> int:
        """The PC, with the Thumb bit as bit 0."""
        pc, xpsr = self._position.read()
        return pc | xpsr >> 24 & 1

    def run(self, position: int, step_limit: int) -> Stop:
        """Run whole blocks until `hooks.steps` reaches the limit. Raises what `read` or `write` raised."""
        hooks = self.hooks
        hooks.steps = hooks.steps_before_block = hooks.trap = hooks.stopped = 0
        hooks.step_limit = step_limit
        if not position & 1:
            return Stop.NO_THUMB
        status = self._start(self._handle, position, 0, 0, 0)
        if hooks.trap:
            return _TRAPS[hooks.trap]
        if status:
            return self._explain(status)
        return Stop.LIMIT if hooks.stopped else Stop.WFI

    def stop_at_access(self) -> None:
        """From inside `read` or `write`."""
        self.hooks.trap = _REQUESTED
        self._library.uc_emu_stop(self._handle)

    def _explain(self, status: int) -> Stop:
        position = self.position
        if not position & 1:
            return Stop.NO_THUMB
        if status == self._unicorn.UC_ERR_INSN_INVALID:
            # Unicorn reports the hints that it leaves to us as invalid, but after them.
            return Stop.HINT if position - 1 == self.hooks.block_end else Stop.UNDEFINED
        if status != self._unicorn.UC_ERR_FETCH_PROT:
            self._check(status)
        return Stop.NO_CODE
