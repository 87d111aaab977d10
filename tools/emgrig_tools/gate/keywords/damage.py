"""Robot keywords that break the running gate, and that check how it restarts."""

from typing import Literal

import numpy as np
from robot.api.deco import keyword, library

from emgrig.errors import CheckError, InputError
from emgrig.gate_defaults import IDLE_CODE
from emgrig.keywords.base import Time, current_rig
from emgrig.units import format_seconds, seconds
from emgrig_tools.gate.keywords.sound import on_a_sound_run

_THUMB_CODE = {
    "crash": b"\xff\xde",  # UDF
    "spin": b"\xfe\xe7",  # B .
    "sleep": b"\x30\xbf\xfd\xe7",  # WFI; B .-2
    "return": b"\x70\x47",  # BX LR
}
_INTERRUPTS = range(16, 45)
_ROOM_FOR_CODE = 16
_STEPS = 20


@library(scope="GLOBAL")
class Damage:
    """Boot with ``stop_on_fault=False``, so that the chip runs on as silicon would."""

    @keyword
    def make_function(self, function: str, misbehave: Literal["crash", "spin", "sleep", "return"]) -> None:
        """From now on it will ``crash``, ``spin`` or ``sleep`` for ever, or ``return`` at once.

        Renode keeps code that it has run, so there it must be a handler or a function that has not run yet.
        """
        board = current_rig().board
        address = board.firmware.symbol(function).address
        for exception in _INTERRUPTS:
            if board.firmware.vector(exception) == address | 1:
                address = board.part.flash_bytes - _ROOM_FOR_CODE
                board.write(4 * exception, (address | 1).to_bytes(4, "little"))
        board.write(address, _THUMB_CODE[misbehave])

    @keyword
    def write_register(self, address: int, value: int, bits: Literal[8, 16, 32] = 32) -> None:
        """As a stray store of the firmware would."""
        if not 0 <= value < 1 << bits:
            raise InputError(f"{value} does not fit {bits} bits.")
        current_rig().board.write(address, value.to_bytes(bits // 8, "little"))

    @keyword
    def read_register(self, address: int, bits: Literal[8, 16, 32] = 32) -> int:
        """Returns its value."""
        return int.from_bytes(current_rig().board.read(address, bits // 8), "little")

    @keyword
    @on_a_sound_run()
    def register_should_be(self, address: int, value: int, bits: Literal[8, 16, 32] = 32) -> None:
        """For set-up that matters on silicon and that no engine acts on."""
        if (found := self.read_register(address, bits)) != value:
            raise CheckError(f"The register at 0x{address:08X} is 0x{found:X}, not 0x{value:X}.")

    @keyword
    @on_a_sound_run()
    def run_until_restart(
        self, cause: Literal["watchdog", "system"], within: Time, not_before: Time = 0
    ) -> float:
        """The next reset is by ``watchdog`` or ``system``, between those times from now. Returns when."""
        rig = current_rig()
        start_s, earlier = rig.run.end_s, len(rig.run.resets)
        for _ in range(_STEPS):
            rig.board.advance(seconds(within) / _STEPS)
            if resets := rig.run.resets[earlier:]:
                after_s = resets[0].time_s - start_s
                if resets[0].cause != cause or after_s < seconds(not_before) - 1e-9:
                    raise CheckError(
                        f"A {resets[0].cause} reset came after {format_seconds(after_s)}, not a {cause} "
                        f"reset after {format_seconds(seconds(not_before))} or more."
                    )
                rig.board.expect_resets(cause)
                return resets[0].time_s
        raise CheckError(f"The chip did not restart within {format_seconds(seconds(within))}.")

    @keyword
    @on_a_sound_run()
    def drive_should_have_been_idled_before_the_restart(self) -> None:
        """The drive was on, and went to 113 ahead of the first reset: the next boot's 113 does not count."""
        run = current_rig().run
        if not run.resets:
            raise CheckError("The chip has not restarted.")
        last = run.dac.codes[: np.searchsorted(run.dac.times, run.resets[0].time_s, side="right")][
            -2:
        ].tolist()
        if len(last) < 2 or last[0] <= IDLE_CODE or last[1] != IDLE_CODE:
            raise CheckError(
                f"The last codes before the reset were {last}, not a drive and then {IDLE_CODE}."
            )

    @keyword(name="Drive Should Have Been Off Since The Brown-Out")
    @on_a_sound_run()
    def drive_should_have_been_off_since_the_brown_out(self) -> None:
        """The drive was on until the first brown-out, and the DAC has had no code since."""
        run = current_rig().run
        times_s = [reset.time_s for reset in run.resets if reset.cause == "brown-out"]
        if not times_s:
            raise CheckError("There has been no brown-out.")
        before = int(np.searchsorted(run.dac.times, times_s[0], side="right"))
        if not before or run.dac.codes[before - 1] <= IDLE_CODE:
            raise CheckError(f"The drive was not on at the brown-out, at {times_s[0]:.4f} s.")
        if before < len(run.dac.times):
            code, time_s = run.dac.codes[before], run.dac.times[before]
            raise CheckError(f"The DAC got code {code} at {time_s:.4f} s, after the brown-out.")
