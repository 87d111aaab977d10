"""The studies as pictures."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from emgrig.errors import InputError
from emgrig.extras import require
from emgrig.files import write_whole
from emgrig_tools.gate.studies.highpass import HighpassLoss
from emgrig_tools.gate.studies.rates import RateResult

_FORMATS = ("png", "svg", "pdf")
_FAMILIES = {"cheby": ("Chebyshev", "#1f6fb2"), "butter": ("Butterworth", "#d1651b")}


class Plot:
    """Made before a study runs, so that a missing library or a wrong suffix costs no time."""

    def __init__(self, path: Path) -> None:
        self._path, self._format = path, path.suffix.removeprefix(".").lower()
        if self._format not in _FORMATS:
            raise InputError(f"Cannot draw into {path}. End its name with one of: .{', .'.join(_FORMATS)}.")
        self._figure: Any = require("matplotlib.figure", "train", "Plotting").Figure(layout="constrained")

    def _save(self, width_in: float) -> None:
        self._figure.set_size_inches(width_in, 4)
        for axes in self._figure.axes:
            axes.grid(alpha=0.3)
            axes.legend()
        picture = io.BytesIO()
        self._figure.savefig(picture, format=self._format, dpi=120)
        write_whole(self._path, picture.getvalue())

    def highpass(self, losses: Sequence[HighpassLoss], artifacts: str) -> None:
        left, right = self._figure.subplots(1, 2)
        for family, (label, colour) in _FAMILIES.items():
            rows = [loss for loss in losses if loss.name.startswith(family)]
            hz = [int(loss.name.partition("-")[2]) for loss in rows]
            left.plot(
                hz, [row.artifact.mean() for row in rows], "s--", color=colour, label=f"{label}, {artifacts}"
            )
            left.plot(
                hz, [row.emg.mean() for row in rows], "o-", color=colour, label=f"{label}, contractions"
            )
            right.plot(hz, [row.difference for row in rows], "o-", color=colour, label=label)
        left.set(xlabel="Cut-off (Hz)", ylabel="RMS lost (%)", ylim=(None, 110))
        right.set(xlabel="Cut-off (Hz)", ylabel="Artifact loss less contraction loss (points)")
        self._save(10)

    def rates(self, results: Sequence[RateResult]) -> None:
        axes = self._figure.subplots()
        hz = [result.pair.sample_hz for result in results]
        axes.semilogx(hz, [result.snr for result in results], "o-", label="This recording, simulated")
        axes.semilogx(
            hz, [result.pair.snr for result in results], "s--", label="Roland et al. 2019, their subjects"
        )
        axes.set_xticks(hz, map(str, hz))
        axes.minorticks_off()
        axes.set(xlabel="Sample rate (Hz)", ylabel="Contraction RMS over rest RMS", ylim=(0, None))
        self._save(6)
