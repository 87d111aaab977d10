"""The model file of `gesture`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from emgrig_tools.common.model_file import ModelFile, Part, load_model_file
from emgrig_tools.gesture.features import FEATURES

MAX_MOVEMENTS = 8
MAX_NAME_LENGTH = 32
MAX_HIDDEN = 32
WEIGHT_ONE = 256
ACTIVATION_ONE = 2048
MAX_DEVIATIONS = 8
# Eleven inputs of 8 deviations, times this, and a bias, stay below 2^31.
MAX_WEIGHT = 40 * WEIGHT_ONE
_LARGEST_FEATURE = 1 << 26


def check_movements(names: Sequence[str]) -> list[str]:
    if not 2 <= len(names) <= MAX_MOVEMENTS:
        raise ValueError(f"there must be 2 to {MAX_MOVEMENTS} movements, not {len(names)}")
    for name in names:
        if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable() and name == name.strip()):
            raise ValueError(
                f"a movement's name has 1 to {MAX_NAME_LENGTH} printable characters "
                f"and no space at either end, unlike {name!r}"
            )
        if names.count(name) > 1:
            raise ValueError(f"the movement {name!r} is named twice")
    return list(names)


Movements = Annotated[list[str], AfterValidator(check_movements)]
_Unit = list[Annotated[int, Field(ge=-MAX_WEIGHT, le=MAX_WEIGHT)]]


class FrontEnd(Part):
    """The settings under which the firmware makes counts like those of the trials."""

    filters: bool = True
    mains_hz: Literal[50, 60] = 60


class Input(Part):
    """A feature, with its mean and standard deviation on the training trials in the firmware's integers."""

    feature: str
    mean: int = Field(ge=0, le=_LARGEST_FEATURE)
    deviation: int = Field(ge=1, le=_LARGEST_FEATURE)

    @property
    def limit(self) -> int:
        return MAX_DEVIATIONS * self.deviation

    @property
    def scale(self) -> int:
        """From the feature to an activation, with 16 more fraction bits."""
        return (ACTIVATION_ONE << 16) // self.deviation


class GestureModel(ModelFile):
    """A unit is its bias and then a weight for each input, in 256ths."""

    kind: Literal["gesture"] = "gesture"
    movements: Movements
    front_end: FrontEnd
    inputs: list[Input] = Field(min_length=1)
    hidden: list[_Unit] = Field(min_length=1, max_length=MAX_HIDDEN)
    outputs: list[_Unit]

    @property
    def features(self) -> list[str]:
        return [each.feature for each in self.inputs]

    @model_validator(mode="after")
    def _check_shapes(self) -> Self:
        if self.features != [name for name in FEATURES if name in self.features]:
            raise ValueError(f"`inputs` must be features from {', '.join(FEATURES)}, in that order")
        if len(self.outputs) != len(self.movements):
            raise ValueError(f"`outputs` must have a unit for each of the {len(self.movements)} movements")
        for field, units, fed_by in (
            ("hidden", self.hidden, self.inputs),
            ("outputs", self.outputs, self.hidden),
        ):
            for index, unit in enumerate(units):
                if len(unit) != 1 + len(fed_by):
                    raise ValueError(f"`{field}[{index}]` must have a bias and {len(fed_by)} weights")
        return self


def load_gesture_model(name_or_path: str | Path) -> GestureModel:
    return load_model_file(GestureModel, name_or_path)
