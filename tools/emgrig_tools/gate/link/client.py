"""One client for a gate on a serial port and for one on a simulated board."""

import math
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from emgrig import Board
from emgrig.errors import InputError
from emgrig.units import Duration, seconds
from emgrig_tools.common.port import BAUD, READ_TIMEOUT_S, BoardPort, LinkError, Port, open_port
from emgrig_tools.gate.link.frames import FrameReader, encode_frame
from emgrig_tools.gate.link.messages import (
    MAX_WORDS_PER_S,
    REPLY,
    Command,
    Result,
    Status,
    parse_block,
    parse_reply,
    set_arguments,
    signal_mask,
)

# What the line carries in one timeout. So a read takes that long either way, and counting reads keeps time
# on a real port and in a simulation alike.
_READ_BYTES = math.ceil(BAUD / 10 * READ_TIMEOUT_S)
_REPLY_TIMEOUT_S = 0.5
_ATTEMPTS = 4
_BLOCK_WORDS = 36
_REFUSALS = {
    Result.UNKNOWN_COMMAND: "its firmware does not know that command",
    Result.BAD_ARGUMENT: "it does not accept those values",
    Result.FLASH_FAILED: "its flash did not take the write",
    Result.NOT_AVAILABLE: "its firmware has no STFT gate. Build it with --set model=stft",
}


@dataclass(frozen=True, eq=False)
class Stream:
    """What `GateLink.stream` received."""

    sample_hz: int
    """The device's rate."""
    every: int
    """One sample in so many was sent."""
    numbers: NDArray[np.int64]
    """Of each sample, counted from the device's last reset."""
    signals: Mapping[str, NDArray[np.int64]]
    """By name."""

    @property
    def times_s(self) -> NDArray[np.float64]:
        return (self.numbers - self.numbers[:1]) / self.sample_hz

    @property
    def lost(self) -> int:
        """Samples missing between the first and the last."""
        return int(np.sum(np.diff(self.numbers) // self.every - 1))


class GateLink:
    """A client of the gate's UART protocol. A command that gets no answer is sent again.

    Args:
        port: A device such as `/dev/ttyUSB0`, a pyserial URL, an open port, or a `Board`.
    """

    def __init__(self, port: str | Board | Port) -> None:
        if isinstance(port, str):
            port = open_port(port)
        self._port = BoardPort(port) if isinstance(port, Board) else port
        self._reader = FrameReader()
        self._unread: list[bytes] = []
        self._tag = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the port."""
        self._port.close()

    def status(self) -> Status:
        """Ask for the settings in effect."""
        return self._command(Command.STATUS)

    def set(self, **settings: object) -> Status:
        """Change settings. They are in flash by the time this returns.

        Args:
            settings: Any of `n_slope`, `policy` and `gain`.
        """
        return self._command(Command.SET, set_arguments(settings))

    def restore(self) -> Status:
        """Back to the settings that the firmware was built with, and to the generic STFT spectrum."""
        return self._command(Command.RESTORE)

    def calibrate(self, timeout: Duration = "15 s") -> Status:
        """Have the STFT gate measure and save its reference, from the next 2 s of contraction.

        Args:
            timeout: How long to wait for that.
        """
        polls = math.ceil(seconds(timeout) / _REPLY_TIMEOUT_S)
        self._command(Command.CALIBRATE, b"\1")
        for _ in range(polls):
            for _ in self._messages(_REPLY_TIMEOUT_S):
                pass
            status = self.status()
            if status.stft == "calibrated":
                return status
            if status.stft != "calibrating":
                raise LinkError("The calibration was not saved: the device restarted or its flash failed.")
        self._command(Command.CALIBRATE, b"\0")
        raise LinkError(
            f"The muscle was not active for 2 s within {seconds(timeout):g} s, so nothing was changed. "
            "Hold a contraction, or raise the gain."
        )

    def stream(
        self, duration: Duration, signals: Sequence[str] = ("filtered", "decision"), every: int | None = None
    ) -> Stream:
        """Receive signals for a while.

        Args:
            duration: Such as `3 s`, or seconds.
            signals: Any of `sample`, `filtered`, `envelope`, `code`, `raw_decision` and `decision`.
            every: One sample in so many; else as many as the line carries.
        """
        mask, duration_s = signal_mask(signals), seconds(duration)
        if not mask or duration_s <= 0:
            raise InputError("A stream needs at least one signal, and a duration above zero.")
        sample_hz = self.status().sample_hz
        least = math.ceil(mask.bit_count() * sample_hz / MAX_WORDS_PER_S)
        every = least if every is None else every
        if not least <= every <= 0xFFFF:
            raise InputError(
                f"At {sample_hz} Hz the line carries these signals for every={least} to 65535, not {every}."
            )
        count = max(1, round(duration_s * sample_hz / every))
        with self._streaming(mask, every):
            blocks = self._collect(signals, every, count, _BLOCK_WORDS * every / sample_hz + 1)
        numbers = np.concatenate([block[0] for block in blocks])
        kept = numbers < numbers[0] + count * every
        columns = {name: np.concatenate([block[1][name] for block in blocks])[kept] for name in signals}
        return Stream(sample_hz, every, numbers[kept], columns)

    @contextmanager
    def _streaming(self, mask: int, every: int) -> Iterator[None]:
        self._command(Command.STREAM, struct.pack("<BH", mask, every))
        try:
            yield
        finally:
            with suppress(LinkError):
                self._command(Command.STREAM, struct.pack("<BH", 0, 1))

    def _collect(
        self, signals: Sequence[str], every: int, count: int, patience_s: float
    ) -> list[tuple[NDArray[np.int64], dict[str, NDArray[np.int64]]]]:
        blocks: list[tuple[NDArray[np.int64], dict[str, NDArray[np.int64]]]] = []
        while not blocks or blocks[-1][0][-1] < blocks[0][0][0] + (count - 1) * every:
            parsed = (parse_block(message, signals, every) for message in self._messages(patience_s))
            block = next(filter(None, parsed), None)
            if block is None:
                raise LinkError("The stream stopped: the device was reset or the connection was lost.")
            numbers, values = block
            if blocks:
                ahead = (numbers - blocks[-1][0][-1]) % 2**32  # The device counts in 32 bits.
                if not 0 < ahead[0] < 2**31:
                    raise LinkError(
                        f"The stream went back to sample {numbers[0]}. Reset the device and try again."
                    )
                numbers = blocks[-1][0][-1] + ahead
            blocks.append((numbers, values))
        return blocks

    def _transfer(self, data: bytes = b"") -> None:
        """Write, then read for one timeout."""
        try:
            if data:
                self._port.write(data)
            self._unread += self._reader.feed(self._port.read(_READ_BYTES))
        except OSError as error:
            raise LinkError(f"The connection was lost: {error}.") from error

    def _messages(self, timeout_s: float) -> Iterator[bytes]:
        for turn in range(math.ceil(timeout_s / READ_TIMEOUT_S) + 1):
            if turn:
                self._transfer()
            while self._unread:
                yield self._unread.pop(0)

    def _command(self, command: Command, arguments: bytes = b"") -> Status:
        for attempt in range(_ATTEMPTS):
            self._tag = (self._tag + 1) % 256
            frame = encode_frame(bytes([command, self._tag]) + arguments)
            # At a slow clock the sample handler outlasts the UART's two-byte buffer, so retries go slowly.
            step = 2 if attempt else len(frame)
            self._unread.clear()
            for start in range(0, len(frame), step):
                self._transfer(frame[start : start + step])
            for message in self._messages(_REPLY_TIMEOUT_S):
                if message[:2] == bytes([command | REPLY, self._tag]):
                    result, status = parse_reply(message)
                    if result != Result.DONE:
                        raise LinkError(f"The device refused {command.name.lower()}: {_REFUSALS[result]}.")
                    return status
        raise LinkError(
            f"No answer to {command.name.lower()} after {_ATTEMPTS} attempts. "
            f"Check that the port leads to a powered board running gate, at {BAUD} baud."
        )
