"""The sources and the generated configuration of the gate."""

import dataclasses

from emgrig.image.build_note import BuildNote
from emgrig_tools.common.build import Recipe, c_list, config_header
from emgrig_tools.common.settings import least_period_cycles, sample_period_cycles
from emgrig_tools.gate.codegen.classifier import classifier_sources
from emgrig_tools.gate.codegen.filters import FILTER_SOURCES, filter_defines
from emgrig_tools.gate.model import load_gate_model
from emgrig_tools.gate.reference import stft
from emgrig_tools.gate.settings import (
    MAX_N_SLOPE,
    POLICIES,
    RECOVERY_MS,
    SETTLE_MS,
    STFT,
    STUCK_MS,
    GateSettings,
)

_SOURCES = ("main", "drive", "guard", "health", "link", "settings", "stream")
_WATCHED = ("sample", "filtered", "raw_decision", "decision", "envelope")


def _defines(settings: GateSettings) -> dict[str, object]:
    smoothing = settings.published_smoothing
    return {
        "CPU_MHZ": settings.cpu_mhz,
        "SAMPLE_HZ": settings.sample_hz,
        "SAMPLE_PERIOD_CYCLES": sample_period_cycles(settings.cpu_mhz, settings.sample_hz),
        "BOOT_LINE": f'"emgrig gate: {settings.sample_hz} Hz at {settings.cpu_mhz} MHz\\r\\n"',
        **filter_defines(settings.filters()),
        "RECTIFY_SQUARED": int(settings.rectify == "squared"),
        "ENVELOPE_STEP": settings.envelope_step,
        **({"ENVELOPE_PUBLISHED": c_list(smoothing.coefficients)} if smoothing else {}),
        "REST_THRESHOLD": settings.rest_threshold,
        "DELAY_SAMPLES": settings.samples(settings.delay_ms),
        "HOLD_SAMPLES": settings.samples(settings.hold_ms),
        "SETTLE_SAMPLES": settings.samples(SETTLE_MS),
        "STUCK_SAMPLES": settings.samples(STUCK_MS),
        "RECOVERY_SAMPLES": settings.samples(RECOVERY_MS),
        "MAX_N_SLOPE": MAX_N_SLOPE,
        "DEFAULT_N_SLOPE": settings.n_slope,
        "DEFAULT_POLICY": POLICIES.index(settings.policy),
        "DEFAULT_GAIN": settings.gain,
    }


def _stft_defines(settings: GateSettings) -> dict[str, object]:
    design = stft.StftDesign(settings.sample_hz)
    return {
        "SPECTRUM_HOP": design.hop,
        "SPECTRUM_BANDS": design.bands,
        "SPECTRUM_CIRCLE": ", ".join(f"{{{c_list(point)}}}" for point in design.circle_q7),
        "STFT_GENERIC_SPECTRUM": c_list(design.generic_spectrum(settings.filters())),
        "STFT_THRESHOLD": stft.threshold_q8(settings.stft_percent),
    }


def gate_recipe(settings: GateSettings) -> Recipe:
    sources = [*(f"apps/gate/{name}.c" for name in _SOURCES), *FILTER_SOURCES, "apps/gate/dsp/envelope.c"]
    if settings.model == STFT:
        sources += ["apps/gate/stft.c", "apps/gate/dsp/spectrum.c"]
        n_slope, defines, generated = stft.DEFAULT_N_SLOPE, _stft_defines(settings), {}
    else:
        model = load_gate_model(settings.model)
        n_slope = model.default_n_slope(settings.sample_hz)
        defines = {"MODEL_IS_BEFORE_HIGHPASS": 1} if model.is_before_highpass else {}
        generated = classifier_sources(model, settings.sample_hz)
    if settings.n_slope is None:
        settings = dataclasses.replace(settings, n_slope=n_slope)
    return Recipe(
        sources,
        generated={"config.h": config_header(_defines(settings) | defines), **generated},
        note=BuildNote(
            settings=settings.as_dict(),
            front_end="sensor",
            sample_handler="TC0_Handler",
            least_period_cycles=least_period_cycles(
                sample_period_cycles(settings.cpu_mhz, settings.sample_hz)
            ),
            watch={name: f"gate_{name}" for name in _WATCHED},
        ),
    )
