"""One build on one recording. This is all that a worker does; it needs no compiler and no shared file."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emgrig import Board, Channel, EmgrigError, Run
from emgrig.board.run_to_end import play
from emgrig.budget.figures import load_percent, sample_handler
from emgrig.budget.power import estimate_power
from emgrig.gate_defaults import IDLE_CODE
from emgrig.run.signals import DacLog
from emgrig.signals.labels import CONTRACTION
from emgrig_tools.common.drive_score import SCORING_HZ, score_dac


@dataclass(frozen=True)
class Drive:
    """How to read the DAC. The drive is on above `idle_code`."""

    idle_code: int = IDLE_CODE
    dac_channel: int | None = None
    """Needed only if the firmware writes to both."""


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

    @property
    def false_activations_per_minute(self) -> float | None:
        return 60 * (self.false_activations or 0) / self.off_s if self.off_s else None


def measure(
    channel: Channel, image: bytes, suffix: str, gain: float | None, chip: str | None, drive: Drive
) -> Measurement:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"firmware{suffix}")
        path.write_bytes(image)
        try:
            with Board(path, "builtin", chip=chip, profile="off") as board:
                play(board, board.feed(channel, gain), "time")
                return _figures(board.snapshot(), channel, drive)
        except EmgrigError as error:
            return Measurement(failure=" ".join(str(error).replace(str(path), "The image").split()))


def _figures(run: Run, channel: Channel, drive: Drive) -> Measurement:
    if run.resets:
        return Measurement(f"The chip was reset ({run.resets[0].cause}) at {run.resets[0].time_s:.3f} s.")
    if not len(run.adc.results):
        return Measurement("The ADC gave no result, so none of the recording was used.")
    dac = run.dac if drive.dac_channel is None else run.dac.channel(drive.dac_channel)
    is_scored = bool(channel.labels and len(dac.codes))
    if is_scored and np.ptp(dac.channels):
        return Measurement("It writes to both DAC channels. Name the drive's with --dac-channel.")
    handler, load = sample_handler(run), load_percent(run) or 0
    score = score_dac(dac, channel.labels, channel.duration_s, drive.idle_code) if is_scored else None
    latencies_s = _latencies_s(dac, channel, drive.idle_code) if score else []
    return Measurement(
        accuracy_percent=100 * score.accuracy if score else None,
        false_activations=score.false_activations if score else None,
        latency_ms=1000 * float(np.mean(latencies_s)) if latencies_s else None,
        mean_cycles=handler.mean_cycles if handler else None,
        worst_cycles=handler.max_cycles if handler else None,
        missed_deadlines=handler.missed if handler else None,
        cpu_load_percent=load,
        estimated_power_mw=estimate_power(run.cpu_hz, load).mean_mw,
        duration_s=channel.duration_s,
        scored_s=sum(score.scored.values()) / SCORING_HZ if score else 0,
        off_s=sum(score.confusion[1]) / SCORING_HZ if score else 0,
        contractions=len(latencies_s),
    )


def _latencies_s(dac: DacLog, channel: Channel, idle_code: int) -> list[float]:
    """From the start of each labelled contraction until the drive is on; its whole length if it never is."""
    on_s = np.append(dac.times[dac.codes > idle_code], np.inf)
    return [
        float(min(on_s[np.searchsorted(on_s, start_s)], end_s) - start_s)
        for start_s, end_s, label in channel.labels
        if label.casefold() == CONTRACTION and start_s < channel.duration_s
    ]
