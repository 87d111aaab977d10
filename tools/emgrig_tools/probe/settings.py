"""The settings of `probe`."""

from dataclasses import dataclass
from typing import NamedTuple

from emgrig_tools.common.settings import Settings, setting
from emgrig_tools.common.values import Values, one_of

_FUNCTION_C, _FUNCTION_D = 2, 3


class Transmitter(NamedTuple):
    sercom: int
    pad: int
    function: int


# The pins of every package that can send, but for those of the crystal, the debugger and USB.
TRANSMITTERS = {
    "PA04": Transmitter(0, 0, _FUNCTION_D),
    "PA06": Transmitter(0, 2, _FUNCTION_D),
    "PA08": Transmitter(0, 0, _FUNCTION_C),
    "PA10": Transmitter(0, 2, _FUNCTION_C),
    "PA14": Transmitter(2, 2, _FUNCTION_C),
    "PA16": Transmitter(1, 0, _FUNCTION_C),
    "PA18": Transmitter(1, 2, _FUNCTION_C),
    "PA22": Transmitter(3, 0, _FUNCTION_C),
}
_LOWER_CASE_PINS = one_of([name.lower() for name in TRANSMITTERS])
_PINS = Values(f"one of {', '.join(TRANSMITTERS)}", lambda value: _LOWER_CASE_PINS.read(value).upper())


@dataclass(frozen=True)
class ProbeSettings(Settings):
    tx_pin: str = setting("PA22", _PINS, "Where the report comes out; the Xplained Pro's serial port is PA22")
    baud: int = setting(115200, one_of((9600, 19200, 38400, 57600, 115200)), "With 8 bits and no parity")
