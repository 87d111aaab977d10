"""The states of the chip that its current depends on."""

from typing import Literal, NamedTuple

Mode = Literal["active", "idle", "standby", "backup", "off"]


class PowerState(NamedTuple):
    mode: Mode
    cpu_hz: int
    """0 from standby down."""
    level: int
    """The performance level."""
    is_on_buck: bool
    """The regulator; else the LDO."""
    amplifier_biases: tuple[int, ...]
    """OPAMPCTRL.BIAS of each amplifier that is on."""
    parts_on: tuple[str, ...]
    """Of `BOD33`, `sampled BOD33`, `ADC`, `DAC`, and `clocked peripherals` in standby."""
