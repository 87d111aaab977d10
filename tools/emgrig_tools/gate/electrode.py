"""The gate's watch on its electrode: the contaminant model, run beside the gate's own."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from emgrig.errors import InputError
from emgrig.image.build_note import BuildNote
from emgrig_tools.common.build import Recipe
from emgrig_tools.common.filters.design import VOLTS_PER_COUNT
from emgrig_tools.common.loops import Samples
from emgrig_tools.common.settings import sample_period_cycles
from emgrig_tools.contaminant.codegen import LSTM_SOURCES, lstm_defines, lstm_tables, step_cycles
from emgrig_tools.contaminant.model import CLASSES, load_contaminant_model
from emgrig_tools.contaminant.reference.bands import REST_MV, SAMPLE_HZ
from emgrig_tools.contaminant.reference.firmware import contaminant_reference
from emgrig_tools.gate.settings import GateSettings

STATES = ("ok", "loose", "mains")
FAULT_WINDOWS = 5
CLEAR_WINDOWS = 12

_CYCLES_FOR_THE_GATE = 7000
_SPARE_RAM_BYTES = 12_000
_LARGEST_PEAK = 32767


def _mains_peak(gate: GateSettings) -> int:
    """In the counts that the model sees."""
    return min(round(gate.swamp_mv / 1000 / VOLTS_PER_COUNT * REST_MV / gate.rest_mv), _LARGEST_PEAK)


def with_electrode_watch(recipe: Recipe, gate: GateSettings) -> Recipe:
    model = load_contaminant_model(gate.contaminant)
    needed = step_cycles(model) + _CYCLES_FOR_THE_GATE
    if gate.sample_hz != SAMPLE_HZ:
        raise InputError(
            f"The contaminant model is for {SAMPLE_HZ} Hz. Set sample_hz to that, or contaminant=off."
        )
    if needed > (period := sample_period_cycles(gate.cpu_mhz, SAMPLE_HZ)):
        raise InputError(
            f"With the {model.units} units of {gate.contaminant}, the gate may need {needed:,} cycles a "
            f"sample, and {gate.cpu_mhz} MHz gives {period:,}. "
            "Use contaminant=on with cpu_mhz=48, or train a smaller model."
        )
    defines = {
        **lstm_defines(model, gate.rest_mv, _SPARE_RAM_BYTES),
        "ELECTRODE_MAINS_PEAK": _mains_peak(gate),
        "ELECTRODE_FAULT_WINDOWS": FAULT_WINDOWS,
        "ELECTRODE_CLEAR_WINDOWS": CLEAR_WINDOWS,
    }
    config = recipe.generated["config.h"] + "".join(
        f"#define {name} {value}\n" for name, value in defines.items()
    )
    note = BuildNote.of(recipe.note)
    return replace(
        recipe,
        sources=[*recipe.sources, "apps/gate/electrode.c", *LSTM_SOURCES],
        generated={**recipe.generated, "config.h": config, **lstm_tables(model)},
        note={**note, "watch": {**note.watch, "electrode": "gate_electrode"}},
    )


def electrode_states(results: ArrayLike, gate: GateSettings) -> Samples:
    """For each ADC result, the index into STATES that holds for its DAC code."""
    found = contaminant_reference(results, {"model": gate.contaminant, "rest_mv": gate.rest_mv})
    swamped = (found.window == CLASSES.index("mains")) & (found.peak >= _mains_peak(gate))
    suggested = (found.window == CLASSES.index("white")) * STATES.index("loose") + swamped * STATES.index(
        "mains"
    )
    states, state = np.zeros(len(found.filtered), np.int64), 0
    for index, now in enumerate(suggested):
        needed = FAULT_WINDOWS if now else CLEAR_WINDOWS
        if index + 1 >= needed and (suggested[index + 1 - needed : index] == now).all():
            state = now
        # A window is judged while the next one fills.
        states[(index + 2) * found.length : (index + 3) * found.length] = state
    return states
