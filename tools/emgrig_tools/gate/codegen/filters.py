"""A filter design as the macros that firmware/apps/gate/dsp reads from config.h."""

from emgrig_tools.common.build import c_list
from emgrig_tools.common.filters.design import FIR_COMB_GAIN, DeltaSection, FilterDesign, Section
from emgrig_tools.common.filters.ranges import value_ranges

FILTER_SOURCES = ("apps/gate/dsp/comb.c", "apps/gate/dsp/highpass.c", "apps/gate/dsp/lowpass.c")

_LOWPASS_MACROS = {"lag": "STEP", "published": "PUBLISHED", "df2": "DF2", "float": "FLOAT"}


def _section(prefix: str, section: Section) -> dict[str, object]:
    if isinstance(section, DeltaSection):
        return {f"{prefix}_DELTA": c_list((section.gain, section.k1, section.k2, section.k2_shift))}
    return {f"{prefix}_DIRECT": f"DIRECT_SECTION({c_list((section.gain, section.a1, section.a2))})"}


def filter_defines(design: FilterDesign) -> dict[str, object]:
    ranges = value_ranges(design)
    kind, coefficients = design.lowpass.kind, design.lowpass.coefficients
    lowpass = c_list(coefficients)
    if kind in ("df2", "float"):
        lowpass = f"{{{c_list(coefficients[:2])}}}, {{{c_list(coefficients[2:])}}}"
    return {
        "COMB_SAMPLES": design.period.samples,
        **({} if design.period.allpass is None else {"COMB_ALLPASS": design.period.allpass}),
        **({"COMB_FIR_GAIN": FIR_COMB_GAIN} if design.comb is None else _section("COMB", design.comb)),
        "COMB_FIRST_BOUND": ranges.comb_state[0],
        "COMB_SECOND_BOUND": ranges.comb_state[1],
        **_section("HIGHPASS", design.highpass),
        "HIGHPASS_FIRST_BOUND": ranges.highpass_state[0],
        "HIGHPASS_SECOND_BOUND": ranges.highpass_state[1],
        f"LOWPASS_{_LOWPASS_MACROS.get(kind, 'FIR')}": lowpass,
    }
