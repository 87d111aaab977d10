"""The gate: filters, a classifier, and a drive that follows contractions but not artifacts."""

from pathlib import Path

from emgrig_tools.apps.base import FirmwareApp
from emgrig_tools.apps.gate_settings import STFT, GateSettings
from emgrig_tools.build import Recipe
from emgrig_tools.models.catalog import find_model


class GateApp(FirmwareApp[GateSettings]):
    name = "gate"
    settings_type = GateSettings

    def inputs(self, settings: GateSettings) -> list[Path]:
        watch = [] if settings.contaminant == "off" else [find_model(settings.contaminant, "contaminant")]
        return watch if settings.model == STFT else [find_model(settings.model), *watch]

    def recipe(self, settings: GateSettings) -> Recipe:
        from emgrig_tools.apps.gate_recipe import gate_recipe

        if settings.contaminant == "off":
            return gate_recipe(settings)
        from emgrig_tools.apps.gate_electrode import with_electrode_watch

        return with_electrode_watch(gate_recipe(settings), settings)


APP = GateApp()
