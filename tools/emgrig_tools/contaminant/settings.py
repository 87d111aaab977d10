"""The settings of `contaminant`."""

from dataclasses import dataclass

from emgrig_tools.common.settings import CPU_MHZ, Settings, setting
from emgrig_tools.common.values import NAME_OR_PATH, SWITCH, Values, number, one_of

DEFAULT_MODEL = "lstm-16-wide"
SMALL_MODEL = "lstm-16"  # for the gate, which must hear white noise and mains under a contraction
REST_LEVELS = number(0.5, 50, "mV")


def _read_model_or_switch(value: object) -> str:
    try:
        return SMALL_MODEL if SWITCH.read(value) else "off"
    except ValueError:
        return str(NAME_OR_PATH.read(value))


MODEL_OR_SWITCH = Values("on, off, a name or a file", _read_model_or_switch)


@dataclass(frozen=True)
class ContaminantSettings(Settings):
    model: str = setting(DEFAULT_MODEL, NAME_OR_PATH, "A shipped model or a model file")
    rest_mv: float = setting(3, REST_LEVELS, "RMS of the resting muscle at the pin; SNRs refer to it")
    schedule: str = setting(
        "auto", one_of(("auto", "sample", "background")), "Where the LSTM runs; auto is sample if it fits"
    )
    cpu_mhz: int = setting(48, one_of(CPU_MHZ[1:], "MHz"), "The core clock")
