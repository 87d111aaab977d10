"""A GRU as C: tables for firmware/apps/gate/models/gru.h."""

from collections.abc import Sequence

from emgrig_tools.common.build import c_list
from emgrig_tools.gate.bank import FRAME_STEPS, RESONATORS_Q8
from emgrig_tools.gate.features import FEATURE_HZ
from emgrig_tools.gate.gru_model import Gru, Row

_ROWS_IN_A_WORD = 4
_WEIGHT_OFFSET = 128

_SOURCE = """\
/* Generated from a model file by `emgrig build`. */
#define SAMPLE_HZ {sample_hz}
#define FEATURE_HZ {feature_hz}
#define STEPS_PER_DECISION {steps}
#define MODEL_IS_SPREAD 1
#define BANK_BANDS {bands}
#define BANK_RESONATORS {resonators}
#define GRU_FRONT {front}
#define GRU_HIDDEN {hidden}
#define GRU_HYSTERESIS {hysteresis}

#include "gru_layer.h"

{tables}

#include "gru.h"
#include "schedule.h"
"""


def gru_source(gru: Gru, sample_hz: int) -> str:
    units = [row for pair in zip(gru.candidates, gru.updates, strict=True) for row in pair]
    layers = {"front": gru.front, "unit": units, "output": [gru.output] * _ROWS_IN_A_WORD}
    return _SOURCE.format(
        sample_hz=sample_hz,
        feature_hz=FEATURE_HZ,
        steps=FRAME_STEPS,
        bands=len(RESONATORS_Q8),
        resonators=", ".join(f"{{{c_list(pair)}}}" for pair in RESONATORS_Q8),
        front=len(gru.front),
        hidden=len(gru.candidates),
        hysteresis=gru.hysteresis,
        tables="\n\n".join(_tables(name, rows) for name, rows in layers.items()),
    )


def _tables(name: str, rows: Sequence[Row]) -> str:
    """A word holds four rows' weights for one input, the first row's in its lowest byte."""
    lines = [f"static const uint32_t {name}_weights[][{len(rows[0].weights)}] = {{"]
    for first in range(0, len(rows), _ROWS_IN_A_WORD):
        columns = zip(*(row.weights for row in rows[first : first + _ROWS_IN_A_WORD]), strict=True)
        words = (bytes(weight + _WEIGHT_OFFSET for weight in reversed(column)).hex() for column in columns)
        lines.append(f"    {{{', '.join(f'0x{word}' for word in words)}}},")
    entries = ", ".join(f"{{{row.bias}, {row.shift}}}" for row in rows)
    return "\n".join([*lines, "};", f"static const gru_row_t {name}_rows[] = {{{entries}}};"])
