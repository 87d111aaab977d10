"""Flash controller: wait states, the cache, and erasing and writing the main array, RWWEE and user row."""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import NamedTuple

from emgrig.chip.host import Host
from emgrig.chip.parts import RWWEE
from emgrig.chip.peripheral import Peripheral
from emgrig.chip.registers import Register, interrupt_registers
from emgrig.chip.rows import USER_ROW, Rows
from emgrig.chip.siblings import FlashWatch
from emgrig.errors import BusError
from emgrig.rules.flash import FLASH_COMMAND

READY, ERROR = 1, 2
KEY = 0xA5
PAGE_BYTES, ROW_BYTES, REGIONS = 64, 256, 16
ERASE_PS, WRITE_PS = 6_000_000_000, 2_500_000_000  # the SAM C21's maxima
ERASE_ROW, WRITE_PAGE, ERASE_USER, WRITE_USER, ERASE_RWWEE, WRITE_RWWEE = 0x02, 0x04, 0x05, 0x06, 0x1A, 0x1C
LOCK, UNLOCK, SET_PRM, CLEAR_PRM, CLEAR_BUFFER, SET_SECURITY, INVALIDATE = range(0x40, 0x47)
BLANK_PAGE = b"\xff" * PAGE_BYTES


class Operation(NamedTuple):
    address: int
    before: bytes
    after: bytes
    start_ps: int
    duration_ps: int

    def torn(self, now_ps: int) -> bytes:
        """Each bit that has to change does so at a moment of its own, which is the same in every run."""
        progress = (now_ps - self.start_ps) / self.duration_ps
        moments = Random(self.address)
        done = sum(1 << bit for bit in range(8 * len(self.before)) if moments.random() < progress)
        before, after = int.from_bytes(self.before), int.from_bytes(self.after)
        return (before & ~done | after & done).to_bytes(len(self.before))


class Nvmctrl(Peripheral):
    span = 0x2000

    CTRLA = Register(0x00, 16, CMD=(0, 6), CMDEX=(8, 15))
    CTRLB = Register(
        0x04, 32, reset=0x80, RWS=(1, 4), MANW=7, SLEEPPRM=(8, 9), FWUP=11, READMODE=(16, 17), CACHEDIS=18
    )
    PARAM = Register(0x08, 32, access="r", NVMP=(0, 15), PSZ=(16, 18), RWWEEP=(20, 31))
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x0C, 8, step=4, READY=0, ERROR=1)
    STATUS = Register(0x18, 16, access="strobe", PRM=0, LOAD=1, PROGE=2, LOCKE=3, NVME=4, SB=8)
    ADDR = Register(0x1C, 32, ADDR=(0, 21))
    LOCK = Register(0x20, 16, access="r", LOCK=(0, 15))

    def build(self) -> None:
        self.done = self.alarm(self._finish)
        self.operation: Operation | None = None
        self.main = range(self.chip.part.flash_bytes)
        self.rwwee = range(RWWEE, RWWEE + self.chip.part.rwwee_bytes)

    def connect(self, host: Host, rows: Rows, watch: FlashWatch) -> None:
        self.watch = watch
        self.host = host
        self.rows = rows

    def reset(self) -> None:
        super().reset()
        self.flags = READY
        self.page = bytearray(BLANK_PAGE)
        self.loaded_pages: set[int] = set()  # those that the stores in the page buffer were meant for
        self.was_set_up = False
        self.PARAM["NVMP"], self.PARAM["RWWEEP"] = len(self.main) // PAGE_BYTES, len(self.rwwee) // PAGE_BYTES
        self.PARAM["PSZ"] = 3
        self.LOCK.value = self.rows.fuse(48, 63)
        boot_protection = self.rows.fuse(0, 2)
        self.boot_bytes = 0 if boot_protection == 7 else 32768 >> boot_protection
        self.timing: tuple[int, int, bool] | None = None

    @property
    def wait_states(self) -> int:
        return self.CTRLB["RWS"]

    def reconfigure(self) -> None:
        self.require(self.CTRLB, "READMODE", range(3))
        wait_states, mode = self.wait_states, self.CTRLB["READMODE"]
        cache_on = not self.CTRLB["CACHEDIS"]
        timing = wait_states + (mode == 1 and cache_on), wait_states if mode == 2 else 0, cache_on
        if timing != self.timing:
            self.timing = timing
            self.host.set_flash_timing(*timing)
            self.chip.clocks.check_speed()

    @CTRLB.on_write
    def set_up(self, value: int) -> None:
        self.was_set_up = True
        self.store(self.CTRLB, value)

    def clear_flags(self, value: int) -> None:
        super().clear_flags(value & ERROR)

    @STATUS.on_write
    def clear_status(self, value: int) -> None:
        self.STATUS.value &= ~(value & self.STATUS.mask_of("LOAD", "PROGE", "LOCKE", "NVME"))

    # The page buffer

    def buffers(self, address: int) -> bool:
        return address in self.main or address in self.rwwee or address in USER_ROW

    def page_buffer_writer(self, address: int, size: int) -> Callable[[int], None]:
        if size == 1:
            raise BusError(
                f"a byte was stored to flash at 0x{address:08X}; its page buffer takes 16 or 32 bits"
            )
        return partial(self._load, address, size)

    def _load(self, address: int, size: int, value: int) -> None:
        offset = address % PAGE_BYTES
        self.page[offset : offset + size] = value.to_bytes(size, "little")
        self.ADDR["ADDR"] = address // 2
        self.STATUS["LOAD"] = 1
        self.loaded_pages.add(address // PAGE_BYTES)
        if offset + size == PAGE_BYTES and not self.CTRLB["MANW"]:
            command = (
                WRITE_PAGE if address in self.main else WRITE_RWWEE if address in self.rwwee else WRITE_USER
            )
            self.execute(KEY << 8 | command)

    def _clear_page_buffer(self) -> None:
        self.page[:] = BLANK_PAGE
        self.STATUS["LOAD"] = 0
        self.loaded_pages.clear()

    # Commands

    @CTRLA.on_write
    def execute(self, value: int) -> None:
        self.CTRLA["CMD"] = command = value & 0x7F
        address = 2 * self.ADDR.value
        if value >> 8 != KEY:
            self._refuse("PROGE", "CMDEX must be 0xA5")
        elif self.operation:
            self._refuse("PROGE", "the one before is still running; wait for INTFLAG.READY")
        elif command in (ERASE_ROW, WRITE_PAGE):
            self._program(self.main, address % RWWEE, erase=command == ERASE_ROW)
        elif command in (ERASE_RWWEE, WRITE_RWWEE):
            self._program(self.rwwee, RWWEE + address % RWWEE, erase=command == ERASE_RWWEE)
        elif command in (ERASE_USER, WRITE_USER):
            self._program(USER_ROW, 0x80_0000 + address, erase=command == ERASE_USER)
        elif command == LOCK:
            self.LOCK.value &= ~self._region_mask(address)
        elif command == UNLOCK:
            self.LOCK.value |= self._region_mask(address)
        elif command in (SET_PRM, CLEAR_PRM):
            self.STATUS["PRM"] = command == SET_PRM
        elif command == CLEAR_BUFFER:
            self._clear_page_buffer()
        elif command == INVALIDATE:
            self.host.invalidate_flash_cache()
        elif command in (SET_SECURITY, 0x0A, 0x0F):
            raise self.unmodelled(f"CTRLA.CMD = 0x{command:02X}")
        else:
            self._refuse("PROGE", "there is no such command")

    def _refuse(self, status: str, why: str) -> None:
        self.STATUS[status] = 1
        self.raise_flags(ERROR)
        self.chip.report(
            FLASH_COMMAND,
            f"NVMCTRL.CTRLA command 0x{self.CTRLA['CMD']:02X} was refused with STATUS.{status}: {why}.",
        )

    def _region_mask(self, address: int) -> int:
        return 1 << address % len(self.main) * REGIONS // len(self.main)

    def _program(self, area: range, address: int, erase: bool) -> None:
        size = ROW_BYTES if erase else PAGE_BYTES
        address -= address % size
        if address not in area:
            self._refuse("PROGE", "ADDR, which counts half-words, is outside that memory")
            return
        if area is self.main and (
            address < self.boot_bytes or not self.LOCK.value & self._region_mask(address)
        ):
            self._refuse("LOCKE", "the region is locked or protected by BOOTPROT")
            return
        if area is USER_ROW:
            before = bytes(self.rows.user[address - area.start :][:size])
        else:
            before = self.host.read(address, size)
        if erase:
            self.watch.erases(address)
            after = b"\xff" * size
        else:
            self.watch.writes(address, before)
            after = bytes(old & new for old, new in zip(before, self.page, strict=True))
            self._clear_page_buffer()
        self.operation = Operation(
            address, before, after, self.timeline.now_ps, ERASE_PS if erase else WRITE_PS
        )
        self.done.after(self.operation.duration_ps)
        super().clear_flags(READY)
        if area is not self.rwwee:
            self.host.block_flash(self.done.due_ps)

    def _finish(self) -> None:
        self.interrupt_operation(power_lost=False)
        self.raise_flags(READY)

    def interrupt_operation(self, power_lost: bool) -> None:
        """End an erase or a write now: half done if the power is lost, otherwise whole."""
        operation, self.operation = self.operation, None
        if operation is None:
            return
        data = operation.torn(self.timeline.now_ps) if power_lost else operation.after
        if operation.address in USER_ROW:
            offset = operation.address - USER_ROW.start
            self.rows.user[offset : offset + len(data)] = data
        else:
            self.host.write(operation.address, data)
            self.host.invalidate_flash_cache()

    def why_idle(self, register: Register) -> str:
        return "no flash command is running"
