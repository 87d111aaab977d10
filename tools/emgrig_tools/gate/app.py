"""The gate: filters, a classifier, and a drive that follows contractions but not artifacts."""

from pathlib import Path
from typing import ClassVar

from emgrig_tools.common.app import FirmwareApp
from emgrig_tools.common.build import Recipe
from emgrig_tools.common.catalog import find_model
from emgrig_tools.gate.settings import STFT, GateSettings


class GateApp(FirmwareApp[GateSettings]):
    name = "gate"
    settings_type = GateSettings
    commands: ClassVar = {
        "train gate": "emgrig_tools.gate.commands.train",
        "evaluate gate": "emgrig_tools.gate.commands.evaluate",
        "evaluate tables": "emgrig_tools.gate.commands.tables",
        "link": "emgrig_tools.gate.commands.link",
        "study": "emgrig_tools.gate.commands.study",
    }

    def inputs(self, settings: GateSettings) -> list[Path]:
        watch = [] if settings.contaminant == "off" else [find_model(settings.contaminant, "contaminant")]
        return watch if settings.model == STFT else [find_model(settings.model), *watch]

    def recipe(self, settings: GateSettings) -> Recipe:
        from emgrig_tools.gate.recipe import gate_recipe

        if settings.contaminant == "off":
            return gate_recipe(settings)
        from emgrig_tools.gate.electrode import with_electrode_watch

        return with_electrode_watch(gate_recipe(settings), settings)


APP = GateApp()
