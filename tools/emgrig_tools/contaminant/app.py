"""The firmware that names the contaminant in EMG: none, white noise, mains, electrode motion or ECG."""

from pathlib import Path
from typing import ClassVar

from emgrig_tools.common.app import FirmwareApp
from emgrig_tools.common.build import Recipe
from emgrig_tools.common.catalog import find_model
from emgrig_tools.contaminant.settings import ContaminantSettings


class ContaminantApp(FirmwareApp[ContaminantSettings]):
    name = "contaminant"
    settings_type = ContaminantSettings
    commands: ClassVar = {
        "train contaminant": "emgrig_tools.contaminant.commands.train",
        "evaluate contaminant": "emgrig_tools.contaminant.commands.evaluate",
    }

    def inputs(self, settings: ContaminantSettings) -> list[Path]:
        return [find_model(settings.model, self.name)]

    def recipe(self, settings: ContaminantSettings) -> Recipe:
        from emgrig_tools.contaminant.recipe import contaminant_recipe

        return contaminant_recipe(settings)


APP = ContaminantApp()
