"""A gated recurrent network on the filter bank, as its part of a model file."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from emgrig_tools.common.model_file import Part
from emgrig_tools.gate.bank import INPUT_NAMES

VALUE_BITS = 12
"""Inputs, activations and the score have this many bits after the point."""
LARGEST_FRONT = 8 * 2**VALUE_BITS - 1
LEAST_UPDATE = 2**VALUE_BITS // 64
LARGEST_WEIGHT = 127
LARGEST_BIAS = 2**30
FRONT_UNITS = 32
HIDDEN_UNITS = range(4, 41, 4)
"""The firmware computes two a sample, and has 20 samples of each frame for them."""


class Row(Part):
    """Its value is the bias plus the weighted inputs, divided by 2^shift and rounded down.

    The weighted inputs stay below 2^29 on any signal, so these ranges keep each sum within 32 bits.
    """

    bias: Annotated[int, Field(ge=-LARGEST_BIAS, le=LARGEST_BIAS)]
    shift: Annotated[int, Field(ge=0, le=30)]
    weights: list[Annotated[int, Field(ge=-LARGEST_WEIGHT, le=LARGEST_WEIGHT)]]


class Gru(Part):
    """A GRU with no reset gate, behind one layer of rectifiers.

    The `front` units weigh a frame's levels and then the previous frame's. A hidden unit moves towards its
    candidate by the share that its update gives; both weigh the front units and then the hidden ones.
    A contraction starts when the output is above `hysteresis`, and lasts while it is above minus that.
    """

    family: Literal["gru"]
    front: Annotated[list[Row], Field(min_length=FRONT_UNITS, max_length=FRONT_UNITS)]
    candidates: list[Row]
    updates: list[Row]
    output: Row
    hysteresis: Annotated[int, Field(ge=0, le=2**20)]

    @property
    def features(self) -> list[str]:
        """None of the paper's."""
        return []

    def __str__(self) -> str:
        return f"GRU with {len(self.candidates)} hidden units on {len(INPUT_NAMES)} levels of a filter bank"

    @model_validator(mode="after")
    def _check_the_shape(self) -> Self:
        hidden = len(self.candidates)
        if hidden not in HIDDEN_UNITS or len(self.updates) != hidden:
            raise ValueError(
                f"`candidates` and `updates` must both have a multiple of 4 rows, up to {HIDDEN_UNITS[-1]}"
            )
        for field, rows, inputs in (
            ("front", self.front, 2 * len(INPUT_NAMES)),
            ("candidates", self.candidates, FRONT_UNITS + hidden),
            ("updates", self.updates, FRONT_UNITS + hidden),
            ("output", [self.output], hidden),
        ):
            if wrong := [row for row in rows if len(row.weights) != inputs]:
                raise ValueError(f"a row of `{field}` has {len(wrong[0].weights)} weights, not {inputs}")
        return self
