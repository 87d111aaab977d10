"""The model file of the contaminant classifier: one LSTM layer and a dense one, in integers."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from emgrig_tools.common.model_file import ModelFile, load_model_file

CLASSES = ("clean", "white", "mains", "motion", "ecg")
VOTERS = 5
WEIGHT_BITS = 11
MAX_WEIGHT = 4 << WEIGHT_BITS
MIN_LENGTH, MAX_LENGTH = 8, 120
MAX_UNITS = 150
MAX_ROW_SUM = 127 << WEIGHT_BITS
"""A row whose magnitudes add up to no more cannot overflow 32 bits."""

Weight = Annotated[int, Field(ge=-MAX_WEIGHT, le=MAX_WEIGHT)]


def input_count(low_band: bool) -> int:
    """How many of `window_inputs` a network takes."""
    return 7 if low_band else 2


class ContaminantModel(ModelFile):
    """Weights are Q11."""

    kind: Literal["contaminant"] = "contaminant"
    length: Annotated[int, Field(ge=MIN_LENGTH, le=MAX_LENGTH)]
    """Samples in a window."""
    units: Annotated[int, Field(ge=1, le=MAX_UNITS)]
    low_band: bool
    """Whether the network also sees what lies below 20 Hz."""
    snr_db: Annotated[list[float], Field(min_length=1)]
    """The levels that it was trained on."""
    gates: list[list[Weight]]
    """A row for each unit's input gate, then forget gate, output gate and candidate: inputs, units, bias."""
    output: list[list[Weight]]
    """A row for each class: units, bias."""

    @property
    def inputs(self) -> int:
        return input_count(self.low_band)

    @property
    def multiply_adds(self) -> int:
        """For each sample."""
        return 4 * self.units * (self.inputs + self.units)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        for name, rows, count, width in (
            ("gates", self.gates, 4 * self.units, self.inputs + self.units + 1),
            ("output", self.output, len(CLASSES), self.units + 1),
        ):
            if len(rows) != count or any(len(row) != width for row in rows):
                raise ValueError(f"`{name}` must have {count} rows of {width} weights for {self.units} units")
            if any(sum(map(abs, row)) > MAX_ROW_SUM for row in rows):
                raise ValueError(f"a row of `{name}` has weights so large that its sum could overflow")
        return self


def load_contaminant_model(name_or_path: str | Path) -> ContaminantModel:
    return load_model_file(ContaminantModel, name_or_path)
