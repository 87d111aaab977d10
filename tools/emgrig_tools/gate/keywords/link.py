"""Robot keywords for the gate's UART protocol."""

import dataclasses

import numpy as np
from robot.api.deco import keyword, library

from emgrig.errors import CheckError, InputError
from emgrig.keywords.base import Time, current_rig
from emgrig_tools.gate.keywords.sound import on_a_sound_run
from emgrig_tools.gate.link.client import GateLink, Stream
from emgrig_tools.gate.link.frames import encode_frame
from emgrig_tools.gate.link.messages import Command, Status, set_arguments


def _link() -> GateLink:
    return GateLink(current_rig().board)


@library(scope="GLOBAL")
class Link:
    """Talks to a booted ``gate`` as a PC would. The board's time passes while a keyword waits."""

    @keyword
    def set_over_link(self, **settings: str) -> None:
        """Sets any of ``n_slope``, ``policy`` and ``gain``, and waits until they are in flash."""
        _link().set(**settings)

    @keyword
    def start_setting_over_link(self, **settings: str) -> None:
        """Queues the same command without waiting, so that a fault can strike while it is carried out."""
        current_rig().board.send(encode_frame(bytes([Command.SET, 0]) + set_arguments(settings)))

    @keyword
    def restore_over_link(self) -> None:
        """Forgets the saved settings and the STFT calibration."""
        _link().restore()

    @keyword
    def calibrate_over_link(self, timeout: Time = "15 s") -> None:
        """Has the STFT gate take its reference from the next 2 s of contraction."""
        _link().calibrate(timeout)

    @keyword
    def get_link_status(self) -> Status:
        """Has sample_hz, n_slope, policy, gain, stft, reset_cause, frames_refused and code."""
        return _link().status()

    @keyword
    @on_a_sound_run()
    def link_status_should_be(self, **expected: str) -> None:
        """Compares any fields of `Get Link Status`."""
        status = dataclasses.asdict(_link().status())
        if not expected or not set(expected) <= set(status):
            raise InputError(f"Name what to compare, as in gain=4. The status has: {', '.join(status)}.")
        wrong = [
            f"{name} is {status[name]}, not {value}"
            for name, value in expected.items()
            if str(status[name]) != str(value)
        ]
        if wrong:
            raise CheckError(f"The device says that {'; '.join(wrong)}.")

    @keyword
    @on_a_sound_run()
    def stream_over_link(self, duration: Time, *signals: str, every: int | None = None) -> Stream:
        """Returns the stream, whose ``signals`` are arrays by name. Fails if any sample is lost."""
        stream = _link().stream(duration, signals, every)
        if stream.lost:
            raise CheckError(f"{stream.lost} samples of the stream were lost.")
        return stream

    @keyword(name="Send Garbage To UART")
    def send_garbage_to_uart(self, count: int, seed: int = 0) -> None:
        """Queues random bytes; 11,520 keep the line busy for a second."""
        current_rig().board.send(np.random.default_rng(seed).bytes(count))
