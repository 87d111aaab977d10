"""Tables 5 and 6: our simulated cycles beside the paper's times on silicon."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from emgrig import Board, checks
from emgrig.run.profile import FunctionStats
from emgrig.signals.recording import Channel

CPU_MHZ = 48
FOUR_FILTERS = ("comb_step", "highpass_step", "lowpass_step", "envelope_step")

_TABLE_5_US = {"comb": 8.17, "high-pass": 5.88, "low-pass": 1.28, "rectify and smooth": 2.62}
_TABLE_6_US = {
    "published": ("(i) first-order lag, 64 bits", 1.28),
    "df2": ("(ii) direct form II, fixed point", 1.67),
    "float": ("(iii) direct form II, float", 20.12),
    "fir5": ("(iv) FIR of order 5, float", 49.80),
    "fir8": ("(v) FIR of order 8, float", 73.60),
}


@dataclass(frozen=True)
class Timing:
    """Cycles from a function's first instruction to its return, stalls included."""

    name: str
    paper: int
    mean: float
    worst: int

    @property
    def deviation(self) -> float:
        return self.mean / self.paper - 1


def _timing(name: str, paper_us: float, stats: FunctionStats) -> Timing:
    return Timing(name, round(paper_us * CPU_MHZ), stats.mean_cycles, stats.max_cycles)


def _functions(settings: Mapping[str, object]) -> Mapping[str, FunctionStats]:
    """Noise that swells from a weak contraction's level to clipping takes every branch."""
    volts = np.random.default_rng(0).normal(size=3000) * np.geomspace(0.02, 3, 3000)
    with Board("gate", "builtin", settings={**settings, "cpu_mhz": CPU_MHZ}, profile="functions") as board:
        board.feed(Channel("swell", volts, 10_000, nominal_gain=1.0))
        run = board.run(0.3)
    checks.run_is_sound(run)
    return run.functions


def table_5(settings: Mapping[str, object]) -> list[Timing]:
    """The four filters of a gate with these settings, then their sum."""
    functions = _functions(settings)
    rows = [
        _timing(name, paper_us, functions[function])
        for (name, paper_us), function in zip(_TABLE_5_US.items(), FOUR_FILTERS, strict=True)
    ]
    paper = round(sum(_TABLE_5_US.values()) * CPU_MHZ)
    return [*rows, Timing("all four", paper, sum(row.mean for row in rows), sum(row.worst for row in rows))]


def table_6() -> list[Timing]:
    """As in the paper, the floating-point filters take and give floats: the conversions are not counted."""
    rows = []
    for lowpass, (name, paper_us) in _TABLE_6_US.items():
        functions = _functions({"preset": "published", "lowpass": lowpass, "sample_hz": 2000})
        rows.append(_timing(name, paper_us, functions.get("lowpass_float") or functions["lowpass_step"]))
    return rows
