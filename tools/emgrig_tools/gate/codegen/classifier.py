"""A gate model as C. The weights become immediates and the trees become branches."""

from collections.abc import Iterator

from emgrig.errors import InputError
from emgrig_tools.gate.codegen.gru import gru_source
from emgrig_tools.gate.features import FEATURE_HZ
from emgrig_tools.gate.gru_model import Gru
from emgrig_tools.gate.model import GateModel, Input, Network, Split, Trees, steps_per_decision

_RATES_HZ = range(250, 50_001)
# Thumb has eight registers that can multiply. One holds the sum and one the product.
_INPUTS_IN_REGISTERS = 6

_SOURCE = """\
/* Generated from a model file by `emgrig build`. */
#define FEATURES_USED ({used})
#define SAMPLE_HZ {sample_hz}
#define FEATURE_HZ {feature_hz}
#define STEPS_PER_DECISION {steps}
#define MODEL_IS_SPREAD {spread:d}

#include "gate_features.h"
#include "network.h"

features_t features;
void features_step(int32_t x);
int32_t model_score(void);

__attribute__((noinline)) void features_step(int32_t x) {{
    features_update(&features, x);
}}

{preparation}/* Above zero for a contraction. */
__attribute__((noinline)) int32_t model_score(void) {{
{body}
}}

#include "schedule.h"
"""


def classifier_sources(model: GateModel, sample_hz: int = FEATURE_HZ) -> dict[str, str]:
    """The generated files by name. They include the headers of firmware/apps/gate/models."""
    if sample_hz not in _RATES_HZ:
        raise InputError(
            f"The gate's models cannot run at {sample_hz} Hz. "
            f"Set sample_hz to between {_RATES_HZ[0]} and {_RATES_HZ[-1]}."
        )
    classifier = model.classifier
    if isinstance(classifier, Gru):
        return {"classifier.c": gru_source(classifier, sample_hz)}
    preparation = ""
    if isinstance(classifier, Trees):
        body = _trees(classifier)
    elif classifier.spread:
        preparation, body = "\n".join([*_spread_slices(classifier), "", ""]), _spread_output(classifier)
    else:
        body = _network(classifier)
    source = _SOURCE.format(
        used=" | ".join(f"FEATURE_BIT({name})" for name in classifier.features),
        sample_hz=sample_hz,
        feature_hz=FEATURE_HZ,
        steps=steps_per_decision(classifier),
        spread=bool(preparation),
        preparation=preparation,
        body="\n".join(_indented(body)),
    )
    return {"classifier.c": source}


def _indented(lines: Iterator[str]) -> Iterator[str]:
    return (f"    {line}" for line in lines)


def _trees(classifier: Trees) -> Iterator[str]:
    yield "int32_t votes = 0;"
    for tree in classifier.trees:
        yield from _branch(tree)
    yield "return votes;"


def _branch(branch: Split | int) -> Iterator[str]:
    if isinstance(branch, int):
        yield f"votes += {branch};"
        return
    yield f"if (features.value[{branch.feature}] <= {branch.threshold}) {{"
    yield from _indented(_branch(branch.at_most))
    yield "} else {"
    yield from _indented(_branch(branch.above))
    yield "}"


def _network(network: Network) -> Iterator[str]:
    if network.hidden:
        yield f"register int32_t score IN(ip) = {network.output.bias};"
        yield from _hidden_layer(network)
    else:
        yield f"int32_t score = {network.output.bias};"
        for entry, weight in zip(network.inputs, network.output.weights, strict=True):
            yield from _product("score", _scaled(entry, f"features.value[{entry.feature}]"), weight)
    yield "return score;"


def _hidden_layer(network: Network) -> Iterator[str]:
    """A few inputs at a time are loaded, and every unit weighs them before the next few are."""
    count = len(network.hidden)
    recurrent = network.family == "rnn"
    inputs = [_scaled(entry, f"values[{entry.feature}]") for entry in network.inputs]
    yield "/* Volatile keeps these on the stack, which leaves the registers to the inputs. */"
    yield f"MAYBE_UNUSED volatile int32_t partial[{count}];"
    yield "const uint16_t *volatile const values_at = features.value;"
    if recurrent:
        yield f"static int32_t hidden[{count}];"
        yield "const int32_t *volatile const previous_at = hidden;"
        yield "const int32_t *previous;"
        inputs += [f"previous[{number}]" for number in range(count)]
    yield "const uint16_t *values;"
    yield "register int32_t sum IN(r0);"
    starts = range(0, len(inputs), _INPUTS_IN_REGISTERS)
    for start in starts:
        group = range(len(inputs))[start : start + _INPUTS_IN_REGISTERS]
        for array in dict.fromkeys(inputs[index].partition("[")[0] for index in group):
            yield f"{array} = {array}_at;"
        for register, index in enumerate(group, start=2):
            yield f"MAYBE_UNUSED register int32_t x{index} IN(r{register}) = {inputs[index]};"
        for number, unit in enumerate(network.hidden):
            yield f"sum = partial[{number}];" if start else f"sum = {unit.bias};"
            for index in group:
                yield from _product("sum", f"x{index}", unit.weights[index])
            if start == starts[-1]:
                yield f"sum = satlins(sum, {unit.shift});"
            if start != starts[-1] or recurrent:
                yield f"partial[{number}] = sum;"
            if start == starts[-1] and (weight := network.output.weights[number]):
                yield f"ADD_HIGH(score, {'sum' if weight > 0 else '-sum'}, {abs(weight)});"
    if recurrent:
        yield from (f"hidden[{number}] = partial[{number}];" for number in range(count))


def _spread_slices(network: Network) -> Iterator[str]:
    """Each of the steps between two decisions computes some of the hidden units."""
    count, slices = len(network.hidden), steps_per_decision(network) - 1
    yield f"static int32_t inputs[{len(network.inputs) + count}], hidden[{count}];"
    yield "void model_prepare(uint32_t step);"
    yield ""
    yield "__attribute__((noinline)) void model_prepare(uint32_t step) {"
    for first in range(min(slices, count)):
        yield f"    if (step == {first + 1}) {{"
        yield from _indented(_indented(_slice(network, range(first, count, slices))))
        yield "    }"
    yield "}"


def _slice(network: Network, numbers: range) -> Iterator[str]:
    yield from (f"int32_t sum{number} = {network.hidden[number].bias};" for number in numbers)
    for index in range(len(network.inputs) + len(network.hidden)):
        yield f"MAYBE_UNUSED const int32_t x{index} = ((volatile int32_t *)inputs)[{index}];"
        for number in numbers:
            yield from _product(f"sum{number}", f"x{index}", network.hidden[number].weights[index])
    for number in numbers:
        yield f"hidden[{number}] = satlins(sum{number}, {network.hidden[number].shift});"
    yield "return;"


def _spread_output(network: Network) -> Iterator[str]:
    """Finishes one decision, and takes the inputs of the next."""
    yield f"int32_t score = {network.output.bias};"
    for index, entry in enumerate(network.inputs):
        value = f"features.value[{entry.feature}]"
        if entry.slow:
            yield f"static int32_t slow{index};"
            value = f"slowed(&slow{index}, {value})"
        yield f"inputs[{index}] = {_scaled(entry, value)};"
    for number, weight in enumerate(network.output.weights):
        yield f"inputs[{len(network.inputs) + number}] = hidden[{number}];"
        yield from _product("score", f"hidden[{number}]", weight)
    yield "return score;"


def _product(total: str, value: str, weight: int) -> Iterator[str]:
    if weight:
        yield f"{'ADD' if weight > 0 else 'SUB'}({total}, {value}, {abs(weight)});"


def _scaled(entry: Input, value: str) -> str:
    shift = f" {'<<' if entry.exponent > 0 else '>>'} {abs(entry.exponent)}" if entry.exponent else ""
    return value + shift
