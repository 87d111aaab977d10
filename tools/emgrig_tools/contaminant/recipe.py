"""The sources and the generated configuration of the contaminant firmware."""

from emgrig.image.build_note import BackgroundWork, BuildNote
from emgrig_tools.common.build import Recipe, config_header
from emgrig_tools.common.settings import least_period_cycles, sample_period_cycles
from emgrig_tools.contaminant.codegen import LSTM_SOURCES, lstm_defines, lstm_tables, step_cycles
from emgrig_tools.contaminant.model import VOTERS, load_contaminant_model
from emgrig_tools.contaminant.reference.bands import SAMPLE_HZ
from emgrig_tools.contaminant.settings import ContaminantSettings

_WATCHED = ("sample", "filtered", "window", "score", "decision")
_HANDLER_SHARE = 0.9
_RAM_FOR_WEIGHTS_AND_WINDOWS = 29_000


def contaminant_recipe(settings: ContaminantSettings) -> Recipe:
    model = load_contaminant_model(settings.model)
    period = sample_period_cycles(settings.cpu_mhz, SAMPLE_HZ)
    schedule = settings.schedule
    if schedule == "auto":
        schedule = "sample" if step_cycles(model) <= _HANDLER_SHARE * period else "background"
    in_background = schedule == "background"
    window_bytes = (3 * VOTERS if in_background else 1) * (6 * model.length + 8)
    boot_line = f"emgrig contaminant: {model.units} units, {VOTERS * model.length} samples a vote"
    defines = {
        "CPU_MHZ": settings.cpu_mhz,
        "SAMPLE_PERIOD_CYCLES": period,
        "BOOT_LINE": f'"{boot_line}\\r\\n"',
        **lstm_defines(model, settings.rest_mv, _RAM_FOR_WEIGHTS_AND_WINDOWS - window_bytes),
    }
    background = BackgroundWork("window_classify", SAMPLE_HZ / model.length, "windows")
    scheduler = "background" if in_background else "each_sample"
    return Recipe(
        ["apps/contaminant/main.c", f"apps/contaminant/{scheduler}.c", *LSTM_SOURCES],
        generated={"config.h": config_header(defines), **lstm_tables(model)},
        note=BuildNote(
            settings=settings.as_dict() | {"schedule": schedule},
            front_end="flat",
            sample_handler="TC0_Handler",
            least_period_cycles=least_period_cycles(period),
            watch={name: f"contaminant_{name}" for name in _WATCHED},
            background=background if in_background else None,
        ),
    )
