"""An estimate of the chip's own current, from the time in each mode and at each clock.

The figures are typical ones at 3.3 V and 25 C. docs/reference/current.md gives the source of each.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emgrig.run.power_states import Mode, PowerState
from emgrig.run.record import Run

_LEVEL_0_MHZ, _LEVEL_0_UA_PER_MHZ = (4, 8, 12), (92, 82, 79)
_LEVEL_2_UA_PER_MHZ, _LEVEL_2_MHZ = 95, 48
_BUCK_UA_PER_MHZ, _BUCK_MHZ = 41, 8
_IDLE_SHARE = 0.48
_STANDBY_UA = 0.9
_AMPLIFIER_UA = (6, 21, 72, 184)
_BOD33_UA = 29
_ALWAYS_LEFT_OUT = "what the pins drive", "peripherals' clocks"


@dataclass(frozen=True)
class ModeCurrent:
    mode: Mode
    cpu_hz: int
    """0 from standby down."""
    performance_level: int
    regulator: str
    time_percent: float
    core_ua: float
    """While in this mode."""
    analog_ua: float
    """The amplifiers and BOD33, as a mean over the time in this mode."""
    basis: str
    """Where `core_ua` comes from."""


@dataclass(frozen=True)
class ChipCurrent:
    mean_ua: float
    """Without what `leaves_out` names, so the chip draws more."""
    modes: tuple[ModeCurrent, ...]
    """The one that uses most charge comes first."""
    leaves_out: tuple[str, ...]
    """What was on, but has no known figure."""
    estimate: bool = True


def chip_current(run: Run) -> ChipCurrent | None:
    """None if the engine does not follow the chip's modes, or no time has passed."""
    total_s = sum(run.power_states.values())
    if not total_s:
        return None
    groups: defaultdict[PowerState, list[PowerState]] = defaultdict(list)
    for state in run.power_states:
        groups[state._replace(amplifier_biases=(), parts_on=())].append(state)
    modes = []
    for key, states in groups.items():
        times_s = [run.power_states[state] for state in states]
        analog_ua = float(np.average([_analog_ua(state) for state in states], weights=times_s))
        core_ua, basis = _core_ua(key)
        regulator, share = "buck" if key.is_on_buck else "LDO", 100 * sum(times_s) / total_s
        modes.append(
            ModeCurrent(key.mode, key.cpu_hz, key.level, regulator, share, core_ua, analog_ua, basis)
        )
    modes.sort(key=_mean_ua, reverse=True)
    return ChipCurrent(sum(map(_mean_ua, modes)), tuple(modes), (*_unknown_parts(run), *_ALWAYS_LEFT_OUT))


def _mean_ua(mode: ModeCurrent) -> float:
    return (mode.core_ua + mode.analog_ua) * mode.time_percent / 100


def _core_ua(state: PowerState) -> tuple[float, str]:
    if state.mode == "standby":
        return _STANDBY_UA, "the maker's figure with RAM and RTC"
    if state.mode in ("backup", "off"):
        return _STANDBY_UA, "no figure; as standby, which is more"
    active_ua, basis = _active_ua(state)
    if state.mode == "idle":
        return _IDLE_SHARE * active_ua, f"{100 * _IDLE_SHARE:.0f} % of active, as RIOT's authors measured"
    return active_ua, basis


def _active_ua(state: PowerState) -> tuple[float, str]:
    mhz = state.cpu_hz / 1e6
    if state.level:
        ua = _LEVEL_2_UA_PER_MHZ * mhz
        if state.is_on_buck:
            return ua, "no figure; as on the LDO, which is more"
        return ua, _scaled("data sheet", mhz, _LEVEL_2_MHZ, _LEVEL_2_MHZ)
    if state.is_on_buck:
        return _BUCK_UA_PER_MHZ * mhz, _scaled("SAM L22 data sheet", mhz, _BUCK_MHZ, _BUCK_MHZ)
    ua_per_mhz = float(np.interp(mhz, _LEVEL_0_MHZ, _LEVEL_0_UA_PER_MHZ))
    return ua_per_mhz * mhz, _scaled("data sheet", mhz, _LEVEL_0_MHZ[0], _LEVEL_0_MHZ[-1])


def _scaled(source: str, mhz: float, least_mhz: int, most_mhz: int) -> str:
    nearest_mhz = min(max(mhz, least_mhz), most_mhz)
    return source if abs(mhz / nearest_mhz - 1) < 0.06 else f"{source}, scaled from {nearest_mhz} MHz"


def _analog_ua(state: PowerState) -> float:
    return sum(_AMPLIFIER_UA[bias] for bias in state.amplifier_biases) + _BOD33_UA * (
        "BOD33" in state.parts_on
    )


def _unknown_parts(run: Run) -> Iterator[str]:
    parts = {part for state in run.power_states for part in state.parts_on} - {"BOD33"}
    for part in sorted(parts):
        yield "what runs in standby" if part == "clocked peripherals" else f"the {part}"
