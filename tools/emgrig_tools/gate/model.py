"""The gate's model file: trees, a logistic regression or a network, all in integers."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from emgrig_tools.common.model_file import ModelFile, Part, load_model_file
from emgrig_tools.gate.bank import FRAME_STEPS
from emgrig_tools.gate.features import FEATURE_HZ, FEATURE_NAMES, FEATURES
from emgrig_tools.gate.gru_model import Gru

LARGEST_WEIGHT = 255
ACTIVATION_BITS = 13
LARGEST_ACTIVATION = 2**ACTIVATION_BITS - 1
RNN_STEPS_PER_DECISION = 8
SLOW_SUFFIX = "_SLOW"
_LARGEST_SUM = 2**31 - 1


def _known_feature(name: str) -> str:
    if name not in FEATURES:
        raise ValueError(f"there is no feature {name!r}; the features are {', '.join(FEATURE_NAMES)}")
    return name


FeatureName = Annotated[str, AfterValidator(_known_feature)]
Weight = Annotated[int, Field(ge=-LARGEST_WEIGHT, le=LARGEST_WEIGHT)]
Vote = Annotated[int, Field(ge=-127, le=127)]


class Split(Part):
    """A branch is another split, or a vote: above zero for a contraction."""

    feature: FeatureName
    threshold: Annotated[int, Field(ge=0, lt=2**16 - 1)]
    at_most: "Branch"
    above: "Branch"

    def splits(self) -> Iterator["Split"]:
        yield self
        for branch in (self.at_most, self.above):
            if isinstance(branch, Split):
                yield from branch.splits()


Branch = Annotated[
    Annotated[Split, Tag("<split>")] | Annotated[Vote, Tag("<vote>")],
    Discriminator(lambda branch: "<split>" if isinstance(branch, dict | Split) else "<vote>"),
]
Split.model_rebuild()


class Trees(Part):
    """A contraction is when the trees' votes add up to more than zero."""

    family: Literal["tree", "forest"]
    trees: Annotated[list[Split], Field(min_length=1, max_length=1000)]

    @property
    def features(self) -> list[str]:
        used = {split.feature for tree in self.trees for split in tree.splits()}
        return [name for name in FEATURE_NAMES if name in used]

    def __str__(self) -> str:
        splits = sum(1 for tree in self.trees for _ in tree.splits())
        shape = "Tree" if self.family == "tree" else f"Forest of {len(self.trees)} trees"
        return f"{shape} with {splits} split{'s' * (splits > 1)} on {', '.join(self.features)}"


class Input(Part):
    """A feature, or its `slow` copy, times 2^exponent and rounded down.

    The rest of min-max scaling is folded into the units.
    """

    feature: FeatureName
    exponent: Annotated[int, Field(ge=-15, le=14)]
    slow: bool = False

    @property
    def largest(self) -> int:
        return int(FEATURES[self.feature].largest * 2.0**self.exponent)


class Unit(Part):
    bias: int
    weights: list[Weight]

    def sum_range(self, largest_inputs: Sequence[int]) -> tuple[int, int]:
        """Bounds on every partial sum, in any order, given that no input is negative."""
        terms = [self.bias, *(w * x for w, x in zip(self.weights, largest_inputs, strict=True))]
        return sum(term for term in terms if term < 0), sum(term for term in terms if term > 0)


class HiddenUnit(Unit):
    """Its activation is the sum divided by 2^shift, held within 0 to 8191."""

    shift: Annotated[int, Field(ge=0, le=30)]


class Network(Part):
    """A contraction is when the output's sum is above zero.

    The output weighs the hidden units, or the inputs in a logistic regression. The hidden units weigh the
    inputs and then, in an RNN, their own previous activations. An RNN that is `spread` shares its work among
    the eight samples between decisions, and so decides on the features of 4 ms before.
    """

    family: Literal["logistic", "nn", "rnn"]
    spread: bool = False
    inputs: Annotated[list[Input], Field(min_length=1, max_length=2 * len(FEATURES))]
    hidden: Annotated[list[HiddenUnit], Field(max_length=64)]
    output: Unit

    @property
    def features(self) -> list[str]:
        return [entry.feature for entry in self.inputs]

    def __str__(self) -> str:
        shape = (
            f"{self.family.upper()} with {len(self.hidden)} hidden units"
            if self.hidden
            else "Logistic regression"
        )
        names = [entry.feature + SLOW_SUFFIX * entry.slow for entry in self.inputs]
        return f"{shape} on {', '.join(names) if len(names) <= 16 else f'{len(names)} inputs'}"

    def _units(self) -> Iterator[tuple[str, Unit, list[int]]]:
        inputs = [entry.largest for entry in self.inputs]
        activations = [LARGEST_ACTIVATION] * len(self.hidden)
        for index, unit in enumerate(self.hidden):
            yield f"hidden[{index}]", unit, inputs + (activations if self.family == "rnn" else [])
        yield "output", self.output, activations or inputs

    @property
    def largest_sum(self) -> int:
        """No signal whatever takes any sum further from zero."""
        return max(abs(bound) for _, unit, largest in self._units() for bound in unit.sum_range(largest))

    @model_validator(mode="after")
    def _prove_that_no_sum_overflows(self) -> Self:
        if bool(self.hidden) == (self.family == "logistic"):
            raise ValueError("`hidden` must be empty in a logistic regression, and only there")
        if self.spread and self.family != "rnn":
            raise ValueError("`spread` can only be true in an RNN")
        if any(entry.slow for entry in self.inputs) and not self.spread:
            raise ValueError("`inputs` can only be `slow` in an RNN that is `spread`")
        for field, unit, largest in self._units():
            if len(unit.weights) != len(largest):
                raise ValueError(f"`{field}.weights` has {len(unit.weights)} values, not {len(largest)}")
            reach = max(unit.sum_range(largest), key=abs)
            if abs(reach) > _LARGEST_SUM:
                raise ValueError(
                    f"`{field}.bias` and `.weights` can add up to {reach}, an overflow of 32 bits"
                )
        return self


def _family_tag(classifier: Any) -> str | None:
    family = classifier.get("family") if isinstance(classifier, dict) else getattr(classifier, "family", None)
    if family in ("tree", "forest"):
        return "<trees>"
    if family == "gru":
        return "<gru>"
    return "<network>" if family in ("logistic", "nn", "rnn") else None


Classifier = Annotated[
    Annotated[Trees, Tag("<trees>")] | Annotated[Network, Tag("<network>")] | Annotated[Gru, Tag("<gru>")],
    Discriminator(
        _family_tag,
        custom_error_type="family",
        custom_error_message="`family` must be tree, forest, logistic, nn, rnn or gru",
    ),
]


def steps_per_decision(classifier: Trees | Network | Gru) -> int:
    return {"rnn": RNN_STEPS_PER_DECISION, "gru": FRAME_STEPS}.get(classifier.family, 1)


class GateModel(ModelFile):
    kind: Literal["gate"] = "gate"
    n_slope: Annotated[int, Field(ge=0, le=255)]
    classifier: Classifier

    @property
    def is_before_highpass(self) -> bool:
        """Whether it listens to the comb's output, and not to that of all three filters."""
        return isinstance(self.classifier, Gru)

    def decision_hz(self, sample_hz: int = FEATURE_HZ) -> float:
        return min(sample_hz, FEATURE_HZ / steps_per_decision(self.classifier))

    def default_n_slope(self, sample_hz: int = FEATURE_HZ) -> int:
        """The `n_slope` that lasts as long at this sample rate as the model's own does at 2 kHz."""
        return round(self.n_slope * self.decision_hz(sample_hz) / self.decision_hz())


def load_gate_model(name_or_path: str | Path) -> GateModel:
    return load_model_file(GateModel, name_or_path)
