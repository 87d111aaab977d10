"""The settings of `gesture`."""

import dataclasses
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from emgrig_tools.common.settings import CPU_MHZ, Settings, setting
from emgrig_tools.common.values import NAME_OR_PATH, SWITCH, integer, one_of

if TYPE_CHECKING:
    from emgrig_tools.gesture.model import GestureModel

# At 2 MHz the ADC cannot make 2000 results a second.
_CPU_MHZ = [mhz for mhz in CPU_MHZ if mhz > 2]


@dataclass(frozen=True)
class GestureSettings(Settings):
    model: str = setting("subject1", NAME_OR_PATH, "A shipped model, or one from `emgrig train gesture`")
    votes: int = setting(3, integer(1, 15), "How many of the latest windows vote")
    filters: bool | None = setting(None, SWITCH, "The band-pass and the notch; by default as the model says")
    mains_hz: int | None = setting(None, one_of((50, 60), "Hz"), "The notch; by default as the model says")
    verbose: bool = setting(False, SWITCH, "Also print each window's own movement, features and outputs")
    cpu_mhz: int = setting(48, one_of(_CPU_MHZ, "MHz"), "The core's clock")

    def completed_by(self, model: "GestureModel") -> Self:
        defaults = model.front_end.model_dump()
        return dataclasses.replace(self, **{k: v for k, v in defaults.items() if getattr(self, k) is None})
