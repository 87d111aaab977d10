"""One build on one recording. This is all that a worker does; it needs no compiler and no shared file."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emgrig import Board, Channel, EmgrigError, Run, Timing
from emgrig.board.board_file import BoardSource
from emgrig.board.run_to_end import play
from emgrig.budget.figures import load_percent
from emgrig.budget.power import power_of_run
from emgrig.checks import on_dac_channel
from emgrig.checks.drive_pin import drive_log, on_drive_pin
from emgrig.checks.soundness import why_unsound
from emgrig.gate_defaults import IDLE_CODE
from emgrig.run.findings import unwaived
from emgrig.run.sample_handler import sample_handler
from emgrig.run.signals import DacLog
from emgrig_tools.common.drive_score import SCORING_HZ, contractions_within, drive_against_labels, score_run


@dataclass(frozen=True)
class Drive:
    """How to read the DAC. The drive is on above `idle_code`."""

    idle_code: int = IDLE_CODE
    dac_channel: int | None = None
    """Needed only if the firmware writes to both."""


@dataclass(frozen=True)
class PinDrive(Drive):
    """A PWM pin, as for `on_drive_pin`."""

    pin: str = ""
    idle: str | None = None


GATE_DRIVE = Drive()


@dataclass(frozen=True)
class Measurement:
    """The figures that need labels are None without them."""

    failure: str | None = None
    accuracy_percent: float | None = None
    false_activations: int | None = None
    latency_ms: float | None = None
    mean_cycles: float | None = None
    worst_cycles: int | None = None
    missed_deadlines: int | None = None
    cpu_load_percent: float | None = None
    estimated_power_mw: float | None = None
    duration_s: float = 0
    scored_s: float = 0
    off_s: float = 0
    """The scored time in which the drive should be off."""
    contractions: int = 0
    drive_never: str | None = None
    """`on` or `off` if the drive never was, although the labels ask for both."""
    findings: Sequence[str] = ()
    """Those that are not allowed."""

    @property
    def false_activations_per_minute(self) -> float | None:
        return 60 * (self.false_activations or 0) / self.off_s if self.off_s else None


def measure(
    channel: Channel,
    image: bytes,
    suffix: str,
    gain: float | None,
    chip: str | None,
    drive: Drive,
    allow: Sequence[str] = (),
    board_file: BoardSource = None,
    strict: bool = False,
    timing: Timing | None = None,
) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"firmware{suffix}")
        path.write_bytes(image)
        try:
            with Board(
                path,
                "builtin",
                chip=chip,
                profile="off",
                timing=timing,
                allow=allow,
                board=board_file,
                strict=strict,
            ) as board:
                play(board, board.feed(channel, gain), "time")
                return _figures(board.snapshot(), channel, drive)
        except EmgrigError as error:
            return Measurement(failure=" ".join(str(error).replace(str(path), "The image").split()))


def _figures(run: Run, channel: Channel, drive: Drive) -> Measurement:
    run = run if drive.dac_channel is None else on_dac_channel(run, drive.dac_channel)
    run = on_drive_pin(run, drive.pin, drive.idle) if isinstance(drive, PinDrive) else run
    if why := why_unsound(run):
        return Measurement(why)
    if channel.labels and not run.pwm_drives and len(run.dac.codes) and np.ptp(run.dac.channels):
        return Measurement("It writes to both DAC channels. Name the drive's with --dac-channel.")
    handler, load = sample_handler(run), load_percent(run) or 0
    # The other applications say what they find on the UART.
    has_drive = bool(len(run.dac.codes)) or run.firmware.build.app is None
    score = (
        score_run(run, channel.labels, channel.duration_s, drive.idle_code)
        if channel.labels and has_drive
        else None
    )
    latencies_s = _latencies_s(drive_log(run), channel, drive.idle_code) if score else []
    return Measurement(
        accuracy_percent=100 * score.accuracy if score else None,
        false_activations=score.false_activations if score else None,
        latency_ms=1000 * float(np.mean(latencies_s)) if latencies_s else None,
        mean_cycles=handler.mean_cycles if handler else None,
        worst_cycles=handler.max_cycles if handler else None,
        missed_deadlines=handler.missed if handler else None,
        cpu_load_percent=load,
        estimated_power_mw=power_of_run(run, load).mean_mw,
        duration_s=channel.duration_s,
        scored_s=sum(score.scored.values()) / SCORING_HZ if score else 0,
        off_s=sum(score.confusion[1]) / SCORING_HZ if score else 0,
        contractions=len(latencies_s),
        drive_never=score.never if score else None,
        findings=[str(finding) for finding in unwaived(run.findings)],
    )


def _latencies_s(dac: DacLog, channel: Channel, idle_code: int) -> list[float]:
    """From the start of each labelled contraction until the drive is on; its whole length if it never is."""
    score = drive_against_labels(dac, channel.labels, channel.duration_s, idle_code)
    return [
        (end_s if (on_s := score.first_on_s(start_s, end_s)) is None else on_s) - start_s
        for start_s, end_s, _ in contractions_within(channel.labels, channel.duration_s)
    ]
