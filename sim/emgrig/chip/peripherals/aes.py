"""AES with keys of 128, 192 or 256 bits. SAM L22 data sheet, 37.6."""

from collections.abc import Iterable

from emgrig.chip.block_cipher import BLOCK_BYTES, CCM, CFB, ECB, GCM, chained, hashed
from emgrig.chip.numbers.triggers import DmaTrigger
from emgrig.chip.peripheral import SWRST, Peripheral
from emgrig.chip.registers import Register, RegisterArray, interrupt_registers
from emgrig.rules.registers import RESULT_NOT_READY
from emgrig.units import PS_PER_S

ENCCMP, GFMCMP = 1, 2
WANTS_DATA, HAS_DATA = 1 << 8, 1 << 9  # no flags of INTFLAG, but the requests to the DMAC
CYCLES_PER_BLOCK = (57, 67, 77)  # by KEYSIZE; unconfirmed
SEGMENT_BYTES = (16, 8, 4, 2, 1)  # by CFBS


def _as_bytes(words: Iterable[Register]) -> bytes:
    return b"".join(word.value.to_bytes(4, "little") for word in words)


def _put(words: Iterable[Register], data: bytes) -> None:
    for n, word in enumerate(words):
        word.value = int.from_bytes(data[4 * n :][:4], "little")


class Aes(Peripheral):
    """Input and output share one buffer. The countermeasures cost no time."""

    CTRLA = Register(
        0x00, 32, protected=True, unprotected=("SWRST", "ENABLE"), SWRST=0, ENABLE=1, AESMODE=(2, 4),
        CFBS=(5, 7), KEYSIZE=(8, 9), CIPHER=10, STARTMODE=11, LOD=12, KEYGEN=13, XORKEY=14, CTYPE=(16, 19),
    )  # fmt: skip
    CTRLB = Register(0x04, 8, START=0, NEWMSG=1, EOM=2, GFMUL=3)
    INTENCLR, INTENSET, INTFLAG = interrupt_registers(0x05, 8, ENCCMP=0, GFMCMP=1)
    DATABUFPTR = Register(0x08, 8, INDATAPTR=(0, 1))
    DBGCTRL = Register(0x09, 8, access="w", DBGRUN=0)
    KEYWORD = RegisterArray(8, Register(0x0C, 32, access="w"))
    INDATA = Register(0x38, 32)
    INTVECTV = RegisterArray(4, Register(0x3C, 32, access="w"))
    HASHKEY = RegisterArray(4, Register(0x5C, 32))
    GHASH = RegisterArray(4, Register(0x6C, 32))
    CIPLEN = Register(0x80, 32)
    RANDSEED = Register(0x84, 32)

    def build(self) -> None:
        self.block_done = self.alarm(self._finish)
        self.triggers = {WANTS_DATA: DmaTrigger.AES_WR, HAS_DATA: DmaTrigger.AES_RD}

    def reset(self) -> None:
        super().reset()
        self.buffer, self.vector = bytearray(BLOCK_BYTES), bytes(BLOCK_BYTES)
        self.taken, self.control = b"", self.CTRLB.copy()  # of the block under way

    @CTRLA.on_write
    def write_control(self, value: int) -> None:
        if value & SWRST:
            self.reset()
            return
        kept = self.CTRLA.protected_mask * (self.enabled and not self.CTRLA.field_of(value, "ENABLE"))
        self.store(self.CTRLA, value & ~kept | self.CTRLA.value & kept)

    def reconfigure(self) -> None:
        if not self.enabled:
            self.block_done.cancel()
            self.clear_flags(WANTS_DATA | HAS_DATA)
            return
        self.require(self.CTRLA, "AESMODE", range(GCM + 1))
        self.require(self.CTRLA, "KEYSIZE", range(len(CYCLES_PER_BLOCK)))
        self.require(self.CTRLA, "CFBS", range(len(SEGMENT_BYTES)))
        if self.CTRLA["AESMODE"] == CCM:
            raise self.unmodelled(
                "CTRLA.AESMODE = CCM", "The other modes are: compose it of CBC and COUNTER."
            )
        if not (self.block_done.armed or self.flags & HAS_DATA):
            self.raise_flags(WANTS_DATA)

    def read_flags(self) -> int:
        return self.flags & (ENCCMP | GFMCMP)

    @KEYWORD.on_read
    @INTVECTV.on_read
    def read_secret(self, number: int) -> int:
        return 0

    @KEYWORD.on_write
    def write_key(self, number: int, value: int) -> None:
        self.KEYWORD[number].value = value ^ self.KEYWORD[number].value * self.CTRLA["XORKEY"]

    @property
    def segment_bytes(self) -> int:
        return SEGMENT_BYTES[self.CTRLA["CFBS"]] if self.CTRLA["AESMODE"] == CFB else BLOCK_BYTES

    def _next_word(self) -> tuple[slice, bool]:
        """Its place in the buffer, and whether it is the block's last."""
        start = 4 * self.DATABUFPTR.value
        is_last = start + 4 >= self.segment_bytes
        self.DATABUFPTR.value = 0 if is_last else self.DATABUFPTR.value + 1
        return slice(start, start + 4), is_last

    @INDATA.on_write
    def write_data(self, value: int) -> None:
        place, is_last = self._next_word()
        self.buffer[place] = value.to_bytes(4, "little")
        self.clear_flags(ENCCMP | HAS_DATA)
        if is_last and self.CTRLA["STARTMODE"]:
            self._start()

    @INDATA.on_live_read
    def read_data(self) -> int:
        if self.block_done.armed:
            message = "AES.INDATA was used while its block was under way. Wait for INTFLAG.ENCCMP."
            self.chip.report_if_used(RESULT_NOT_READY, message)
        place, is_last = self._next_word()
        self.clear_flags(ENCCMP | HAS_DATA * is_last)
        if is_last:
            self.reconfigure()
        return int.from_bytes(self.buffer[place], "little")

    @GHASH.on_live_read
    def read_hash(self, number: int) -> int:
        self.clear_flags(GFMCMP)
        return self.GHASH[number].value

    @CTRLB.on_write
    def write_control_b(self, value: int) -> None:
        self.CTRLB.value = value & self.CTRLB.mask_of("NEWMSG", "EOM", "GFMUL")
        if self.CTRLB.field_of(value, "START"):
            self._start()

    def _start(self) -> None:
        if self.enabled and not self.block_done.armed:
            self.taken, self.control = bytes(self.buffer[: self.segment_bytes]), self.CTRLB.copy()
            if self.CTRLB["NEWMSG"]:
                self.vector = _as_bytes(self.INTVECTV)
            self.CTRLB["NEWMSG"] = self.CTRLB["EOM"] = 0
            self.clear_flags(ENCCMP | GFMCMP | WANTS_DATA)
            self.block_done.after(CYCLES_PER_BLOCK[self.CTRLA["KEYSIZE"]] * PS_PER_S // self.chip.cpu_hz)

    def _finish(self) -> None:
        mode, is_encrypting = self.CTRLA["AESMODE"], bool(self.CTRLA["CIPHER"])
        if mode == GCM and self.control["GFMUL"]:
            self._hash(self.taken)
            self.raise_flags(GFMCMP | WANTS_DATA)
            return
        key = _as_bytes(self.KEYWORD)[: 16 + 8 * self.CTRLA["KEYSIZE"]]
        output, self.vector = chained(mode, key, is_encrypting, self.vector, self.taken)
        self.buffer[: len(output)] = output
        if mode == ECB and is_encrypting and not any(self.taken):
            _put(self.HASHKEY, output)
        elif mode == GCM:
            last_bytes = self.CIPLEN.value % BLOCK_BYTES * self.control["EOM"]
            self._hash(
                (output if is_encrypting else self.taken)[: last_bytes or None].ljust(BLOCK_BYTES, b"\0")
            )
        self.raise_flags(ENCCMP | (WANTS_DATA if self.CTRLA["LOD"] else HAS_DATA) | GFMCMP * (mode == GCM))

    def _hash(self, block: bytes) -> None:
        _put(self.GHASH, hashed(_as_bytes(self.GHASH), block, _as_bytes(self.HASHKEY)))

    def why_idle(self, register: Register) -> str | None:
        return "no block has been started (write AES.CTRLB.START)"
