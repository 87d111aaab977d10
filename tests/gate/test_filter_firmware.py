"""Every filter, compiled on its own and run on the simulated core."""

import itertools

import numpy as np
import pytest

from emgrig import Board
from emgrig_tools.common.build import Recipe, build_image, config_header
from emgrig_tools.common.filters.design import COMBS, HIGHPASSES, design_filters
from emgrig_tools.common.filters.lowpass_design import LOWPASSES
from emgrig_tools.common.filters.reference import filter_results
from emgrig_tools.gate.codegen.filters import FILTER_SOURCES, filter_defines

BUFFER, BUFFER_SAMPLES = 0x20002000, 4000
HARNESS = """
#include "filters.h"
__attribute__((noipa)) bool filter(int32_t *samples, uint32_t count) {
    bool is_sound = true;
    for (uint32_t n = 0; n < count; n++) {
        samples[n] = lowpass_step(highpass_step(comb_step(samples[n])));
        is_sound &= highpass_is_sound() && lowpass_is_sound() && (n % 64 || comb_is_sound());
    }
    return is_sound;
}
int main(void) { return filter(0, 0); }
"""

# Each high-pass once, each comb with both mains frequencies, each rate and each low-pass several times.
DESIGNS = [
    (
        sample_hz,
        50 if place < len(COMBS) else 60,
        comb,
        highpass,
        "df2" if place % 4 == 3 else "delta",
        lowpass,
    )
    for place, (highpass, comb, sample_hz, lowpass) in enumerate(
        zip(
            HIGHPASSES,
            itertools.cycle(COMBS),
            itertools.cycle((10_000, 500, 1000, 2000, 5000)),
            itertools.cycle(LOWPASSES),
        )
    )
]


def hostile_results(design):
    """From one rail: the input that drives the output furthest, full-scale noise, then a whisper."""
    random = np.random.default_rng(0)
    impulse = np.zeros(2500, dtype=int)
    impulse[1] = 30_000
    worst = np.where(filter_results(impulse, design)[::-1] > 0, 65_520, 0)
    return np.concatenate([[0], worst, random.choice([0, 65_520], 700), random.integers(32_760, 32_776, 799)])


@pytest.mark.parametrize("choices", DESIGNS, ids=lambda choices: " ".join(map(str, choices)))
def test_the_c_equals_the_reference_on_the_worst_input(choices):
    design = design_filters(*choices)

    def recipe():
        return Recipe(FILTER_SOURCES, {"config.h": config_header(filter_defines(design)), "main.c": HARNESS})

    results = hostile_results(design)
    with Board(build_image("filters", (design, HARNESS), recipe), "builtin") as board:
        board.write(BUFFER, (results - results[0]).astype("<i4").tobytes())
        assert board.call("filter", BUFFER, BUFFER_SAMPLES).value == 1
        filtered = np.frombuffer(board.read(BUFFER, 4 * BUFFER_SAMPLES), "<i4")
    assert np.array_equal(filtered, filter_results(results, design))
