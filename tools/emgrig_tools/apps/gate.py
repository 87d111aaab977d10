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
        return [] if settings.model == STFT else [find_model(settings.model)]

    def recipe(self, settings: GateSettings) -> Recipe:
        from emgrig_tools.apps.gate_recipe import gate_recipe

        return gate_recipe(settings)


APP = GateApp()
