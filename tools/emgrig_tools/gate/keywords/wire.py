"""Robot keywords for the gate's UART byte by byte, without the client's checks and retries."""

import re
import struct

from robot.api.deco import keyword, library

from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import Time, current_rig
from emgrig_tools.gate.keywords.sound import on_a_sound_run
from emgrig_tools.gate.link.frames import FrameReader, encode_frame
from emgrig_tools.gate.link.messages import REPLY, Result

_RESULTS = {result.name.lower().replace("_", " "): result for result in Result}
_TIME_TO_ANSWER = "25 ms"


def hex_bytes(text: str) -> bytes:
    """`02 ff*3` is 02 ff ff ff."""
    if not re.fullmatch(r"(\s*[0-9a-fA-F]{2}(\*\d+(?!\w))?)*\s*", text):
        raise InputError(f"{text!r} is no row of bytes. Write them in hexadecimal, such as 02 07 ff*4.")
    return b"".join(
        bytes.fromhex(byte) * int(times or 1) for byte, times in re.findall(r"(\w\w)(?:\*(\d+))?", text)
    )


def _messages_after(sent: bytes, wait: Time) -> list[bytes]:
    board = current_rig().board
    offset = len(board.uart_since(0))
    board.send(sent)
    board.advance(wait)
    return FrameReader().feed(board.uart_since(offset))


def _only_reply(message: str) -> bytes:
    replies = _messages_after(encode_frame(hex_bytes(message)), _TIME_TO_ANSWER)
    if len(replies) != 1:
        raise CheckError(f"{message} got {len(replies)} replies within {_TIME_TO_ANSWER}, not one.")
    return replies[0]


@library(scope="GLOBAL")
class Wire:
    """Bytes are written in hexadecimal, and ``ff*4`` is four of them. A message is a frame's content."""

    @keyword
    def send_bytes(self, data: str) -> None:
        """Queues them as they are."""
        current_rig().board.send(hex_bytes(data))

    @keyword
    def send_message(self, message: str, times: int = 1) -> None:
        """Queues it in a sound frame, without waiting for an answer."""
        current_rig().board.send(encode_frame(hex_bytes(message)) * times)

    @keyword
    def send_with_each_bit_flipped(self, message: str) -> int:
        """Queues its frame once for each bit between the zero bytes, that bit wrong. Returns how often."""
        frame = encode_frame(hex_bytes(message))
        bits = range(8, 8 * len(frame) - 8)
        current_rig().board.send(
            b"".join((int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame)) for bit in bits)
        )
        return len(bits)

    @keyword
    @on_a_sound_run()
    def reply_should_be(self, message: str, reply: str) -> None:
        """Sends the message, and compares the one answer."""
        if (found := _only_reply(message)) != hex_bytes(reply):
            raise CheckError(f"The reply to {message} is {found.hex(' ')}, not {hex_bytes(reply).hex(' ')}.")

    @keyword
    @on_a_sound_run()
    def result_should_be(self, message: str, result: str) -> None:
        """Sends the message. The answer says ``done``, ``bad argument`` or the like.

        The others are ``unknown command``, ``flash failed`` and ``not available``.
        """
        if result not in _RESULTS:
            raise InputError(f"There is no result {result!r}. Choose one of: {', '.join(_RESULTS)}.")
        kind, tag, *_ = hex_bytes(message)
        if (found := _only_reply(message))[:3] != bytes([kind | REPLY, tag, _RESULTS[result]]):
            raise CheckError(f"The reply to {message} is {found.hex(' ')}, which does not say {result!r}.")

    @keyword
    @on_a_sound_run()
    def answered_tags_should_be(self, *tags: int) -> None:
        """Those of every reply since power-on, in order. Without tags: there was no reply."""
        messages = FrameReader().feed(current_rig().run.uart)
        found = [message[1] for message in messages if message[0] & REPLY]
        if found != list(tags):
            raise CheckError(f"The replies have the tags {found}, not {list(tags)}.")

    @keyword
    @on_a_sound_run()
    def streamed_samples_should_be_the_adcs(self) -> int:
        """Every block of a stream of ``sample`` alone holds the ADC results that its header names.

        Blocks come in order. Returns how many are missing between them.
        """
        run = current_rig().run
        blocks = [message for message in FrameReader().feed(run.uart) if not message[0] & REPLY]
        if len(blocks) < 2:
            raise CheckError(f"The firmware streamed {len(blocks)} block(s). Run for longer.")
        lost, due = 0, None
        for block in blocks:
            kind, signals, every, first = struct.unpack_from("<BBHI", block)
            results = run.adc.results[first::every][:36]
            if (kind, signals) != (0x40, 1) or block[8:] != results.astype("<u2").tobytes():
                raise CheckError(
                    f"The block from sample {first} on is not what the ADC gave: {block.hex(' ')}."
                )
            missing, misfit = divmod(0 if due is None else first - due, 36 * every)
            if missing < 0 or misfit:
                raise CheckError(f"A block starts at sample {first}, where {due} was due.")
            lost, due = lost + missing, first + 36 * every
        return lost
