"""The sources and the generated configuration of `gesture`."""

from emgrig.image.build_note import BuildNote
from emgrig_tools.common.build import Recipe, config_header
from emgrig_tools.common.settings import least_period_cycles, sample_period_cycles
from emgrig_tools.gesture.codegen import model_header
from emgrig_tools.gesture.model import load_gesture_model
from emgrig_tools.gesture.reference.front_end import SAMPLE_HZ
from emgrig_tools.gesture.settings import GestureSettings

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
        note=BuildNote(
            settings=settings.as_dict(),
            front_end="sensor" if settings.filters else "flat",
            sample_handler="TC0_Handler",
            least_period_cycles=least_period_cycles(sample_period_cycles(settings.cpu_mhz, SAMPLE_HZ)),
            watch={name: f"gesture.{name}" for name in _WATCHED},
        ),
    )
