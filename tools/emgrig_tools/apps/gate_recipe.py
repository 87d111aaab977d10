"""The sources and the generated configuration of the gate."""

import dataclasses

from emgrig_tools.apps.gate_settings import POLICIES, RECOVERY_MS, SETTLE_MS, STUCK_MS, GateSettings
from emgrig_tools.apps.settings import sample_period_cycles
from emgrig_tools.build import Recipe, config_header
from emgrig_tools.codegen.classifier import classifier_sources
from emgrig_tools.codegen.filters import FILTER_SOURCES, filter_defines
from emgrig_tools.models.gate import load_gate_model

_SOURCES = ("main", "drive", "guard", "settings")
_WATCHED = ("sample", "filtered", "raw_decision", "decision", "envelope")


def _defines(settings: GateSettings) -> dict[str, object]:
    return {
        "CPU_MHZ": settings.cpu_mhz,
        "SAMPLE_HZ": settings.sample_hz,
        "SAMPLE_PERIOD_CYCLES": sample_period_cycles(settings.cpu_mhz, settings.sample_hz),
        "BOOT_LINE": f'"emgrig gate: {settings.sample_hz} Hz at {settings.cpu_mhz} MHz\\r\\n"',
        **filter_defines(settings.filters()),
        "RECTIFY_SQUARED": int(settings.rectify == "squared"),
        "ENVELOPE_STEP": settings.envelope_step,
        "REST_THRESHOLD": settings.rest_threshold,
        "DELAY_SAMPLES": settings.samples(settings.delay_ms),
        "SETTLE_SAMPLES": settings.samples(SETTLE_MS),
        "STUCK_SAMPLES": settings.samples(STUCK_MS),
        "RECOVERY_SAMPLES": settings.samples(RECOVERY_MS),
        "DEFAULT_N_SLOPE": settings.n_slope,
        "DEFAULT_POLICY": POLICIES.index(settings.policy),
        "DEFAULT_GAIN": settings.gain,
    }


def gate_recipe(settings: GateSettings) -> Recipe:
    model = load_gate_model(settings.model)
    if settings.n_slope is None:
        settings = dataclasses.replace(settings, n_slope=model.default_n_slope(settings.sample_hz))
    return Recipe(
        sources=[*(f"apps/gate/{name}.c" for name in _SOURCES), *FILTER_SOURCES],
        generated={
            "config.h": config_header(_defines(settings)),
            **classifier_sources(model, settings.sample_hz),
        },
        note={
            "settings": settings.as_dict(),
            "front_end": "sensor",
            "sample_handler": "TC0_Handler",
            "watch": {name: f"gate_{name}" for name in _WATCHED},
        },
    )
