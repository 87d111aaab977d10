"""The sources and the generated configuration of `gesture`."""

from emgrig_tools.apps.gesture import GestureSettings
from emgrig_tools.apps.settings import sample_period_cycles
from emgrig_tools.build import Recipe, config_header
from emgrig_tools.codegen.gesture import model_header
from emgrig_tools.dsp.gesture_front_end import SAMPLE_HZ
from emgrig_tools.models.gesture import load_gesture_model

_WATCHED = ("sample", "window_movement", "movement")


def gesture_recipe(settings: GestureSettings) -> Recipe:
    model = load_gesture_model(settings.model)
    settings = settings.completed_by(model)
    defines = {
        "CPU_MHZ": settings.cpu_mhz,
        "SAMPLE_PERIOD_CYCLES": sample_period_cycles(settings.cpu_mhz, SAMPLE_HZ),
        "BOOT_LINE": f'"emgrig gesture: {" ".join(model.features)} at {settings.cpu_mhz} MHz\\r\\n"',
        "VERBOSE": int(settings.verbose),
    }
    return Recipe(
        ["apps/gesture/main.c"],
        generated={"config.h": config_header(defines), "gesture_model.h": model_header(model, settings)},
        note={
            "settings": settings.as_dict(),
            "front_end": "sensor" if settings.filters else "flat",
            "sample_handler": "TC0_Handler",
            "watch": {name: f"gesture.{name}" for name in _WATCHED},
        },
    )
