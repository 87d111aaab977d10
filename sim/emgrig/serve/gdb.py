"""One debugger's connection. GDB manual, appendix E: Remote Serial Protocol."""

import re
from collections.abc import Callable

from emgrig.errors import EmgrigError
from emgrig.serve.packets import INTERRUPT, PACKET_BYTES, PacketLink, unescape
from emgrig.serve.ports import Port
from emgrig.serve.target import REGISTERS, Halt, Signal, Target, WatchKind

_OK, _ERROR, _UNSUPPORTED = "OK", "E01", ""
_HEX = "([0-9a-fA-F]{1,8})"
_WATCH_KINDS: dict[str, WatchKind] = {"2": "watch", "3": "rwatch", "4": "awatch"}
_MONITOR_HELP = """\
monitor reset   pull the reset pin
monitor power   cut the power, which also loses RAM
monitor time    virtual time and cycles since power-on
"""


def _feature(name: str, registers: tuple[str, ...]) -> str:
    types = {"sp": "data_ptr", "msp": "data_ptr", "psp": "data_ptr", "pc": "code_ptr"}
    listed = "".join(
        f'<reg name="{each}" bitsize="32" type="{types.get(each, "int")}"/>' for each in registers
    )
    return f'<feature name="org.gnu.gdb.arm.{name}">{listed}</feature>'


_DESCRIPTION = (
    '<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd">'
    "<target><architecture>arm</architecture><osabi>none</osabi>"
    f"{_feature('m-profile', REGISTERS[:17])}{_feature('m-system', REGISTERS[17:])}</target>"
)


def _word(value: int) -> str:
    return value.to_bytes(4, "little").hex()


def _value(word: str) -> int:
    return int.from_bytes(bytes.fromhex(word), "little")


class GdbSession:
    """It starts with the target halted. The server runs the target while `running`, and calls `report`."""

    def __init__(self, port: Port, target: Target, halt: Halt | None = None) -> None:
        self._link = PacketLink(port)
        self._target = target
        self._halt = halt or Halt(Signal.TRAP)
        self.running = False
        self.finished = False
        self.killed = False
        commands: dict[str, Callable[..., str | None]] = {
            "qSupported.*": lambda: f"PacketSize={PACKET_BYTES:x};qXfer:features:read+;QStartNoAckMode+",
            "QStartNoAckMode": self._stop_acknowledging,
            f"qXfer:features:read:target.xml:{_HEX},{_HEX}": self._describe,
            "qAttached.*": lambda: "1",
            "qRcmd,(.*)": self._monitor,
            "[!HT].*": lambda: _OK,
            r"\?": self._stop_reply,
            "g": lambda: "".join(map(_word, target.registers())),
            f"G(.{{{8 * len(REGISTERS)}}})": self._write_registers,
            f"p{_HEX}": lambda index: _word(target.registers()[int(index, 16)]),
            f"P{_HEX}=(.{{8}})": self._write_register,
            f"m{_HEX},{_HEX}": self._read,
            f"M{_HEX},{_HEX}:(.*)": lambda at, size, data: self._write(at, size, bytes.fromhex(data)),
            f"X{_HEX},{_HEX}:(.*)": lambda at, size, data: self._write(
                at, size, unescape(data.encode("latin-1"))
            ),
            f"([Zz])([0-4]),{_HEX},{_HEX}": self._change_point,
            r"vCont\?": lambda: "vCont;c;C;s;S",
            "(?:vCont;)?(?:c|C..)(?:[:;].*)?": lambda: self._release(single_step=False),
            "(?:vCont;)?(?:s|S..)(?:[:;].*)?": lambda: self._release(single_step=True),
            "D.*": self._detach,
            "k|vKill.*": self._kill,
        }
        self._commands = [(re.compile(pattern, re.DOTALL), act) for pattern, act in commands.items()]

    def receive(self, data: bytes) -> None:
        for packet in self._link.packets(data):
            if packet != INTERRUPT:
                reply = self._answer(packet.decode("latin-1"))
                if reply is not None:
                    self._link.send(reply)
            elif self.running:
                self.report(Halt(Signal.INTERRUPT))

    def report(self, halt: Halt) -> None:
        self._halt, self.running = halt, False
        if halt.message:
            self._print(f"{halt.message}\n")
        self._link.send(self._stop_reply())

    def report_exit(self) -> None:
        self.running = False
        self._link.send("W00")

    def _answer(self, packet: str) -> str | None:
        for pattern, act in self._commands:
            if match := pattern.fullmatch(packet):
                try:
                    return act(*match.groups())
                except (EmgrigError, ValueError, IndexError):
                    return _ERROR
        return _ERROR if packet[:1] in tuple("GmMpPX") else _UNSUPPORTED

    def _print(self, text: str) -> None:
        for line in text.splitlines(keepends=True):
            self._link.send(f"O{line[: PACKET_BYTES // 16].encode().hex()}")

    def _stop_reply(self) -> str:
        watch = self._halt.watch
        return f"T{self._halt.signal:02x}" + (f"{watch[0]}:{watch[1]:x};" if watch else "")

    def _stop_acknowledging(self) -> str:
        self._link.acknowledges = False
        return _OK

    def _describe(self, offset: str, size: str) -> str:
        rest = _DESCRIPTION[int(offset, 16) :]
        part = rest[: int(size, 16)]
        return ("l" if part == rest else "m") + part

    def _monitor(self, command: str) -> str:
        words = bytes.fromhex(command).decode().split()
        if words[:1] in (["reset"], ["power"]):  # Scripts for other probes say "reset halt".
            self._target.reset(power_cut=words[0] == "power")
            self._halt = Halt(Signal.TRAP)
            self._print("Halted at the reset handler.\n")
        elif words == ["time"]:
            self._print(f"{self._target.describe_time()}\n")
        elif words != ["halt"]:
            self._print(_MONITOR_HELP)
        return _OK

    def _write_registers(self, words: str) -> str:
        # Only those that changed: SP is also MSP or PSP, and the unchanged one would undo the other.
        for index, old in enumerate(self._target.registers()):
            if (new := _value(words[8 * index : 8 * index + 8])) != old:
                self._target.set_register(index, new)
        return _OK

    def _write_register(self, index: str, word: str) -> str:
        self._target.set_register(int(index, 16), _value(word))
        return _OK

    def _read(self, address: str, size: str) -> str:
        return self._target.read(int(address, 16), min(int(size, 16), PACKET_BYTES // 2)).hex()

    def _write(self, address: str, size: str, data: bytes) -> str:
        if len(data) != int(size, 16):
            return _ERROR
        if data:
            self._target.write(int(address, 16), data)
        return _OK

    def _change_point(self, action: str, kind: str, address: str, size: str) -> str:
        if kind in _WATCH_KINDS:
            self._target.set_watchpoint(_WATCH_KINDS[kind], int(address, 16), int(size, 16), action == "Z")
        else:
            self._target.set_breakpoint(int(address, 16), action == "Z")
        return _OK

    def _release(self, single_step: bool) -> None:
        self._target.release(single_step)
        self.running = True

    def _detach(self) -> str:
        self.finished = True
        return _OK

    def _kill(self) -> str:
        self.finished = self.killed = True
        return _OK
