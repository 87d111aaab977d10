"""Movements from one channel (Cardenas-Bolano et al. 2023)."""

from pathlib import Path
from typing import ClassVar

from emgrig_tools.common.app import FirmwareApp
from emgrig_tools.common.build import Recipe
from emgrig_tools.common.catalog import find_model
from emgrig_tools.gesture.settings import GestureSettings


class GestureApp(FirmwareApp[GestureSettings]):
    name = "gesture"
    settings_type = GestureSettings
    commands: ClassVar = {
        "train gesture": "emgrig_tools.gesture.commands.train",
        "evaluate gesture": "emgrig_tools.gesture.commands.evaluate",
        "analyse": "emgrig_tools.gesture.commands.analyse",
        "record": "emgrig_tools.gesture.commands.record",
        "sketch": "emgrig_tools.gesture.commands.sketch",
    }

    def inputs(self, settings: GestureSettings) -> list[Path]:
        return [find_model(settings.model, self.name)]

    def recipe(self, settings: GestureSettings) -> Recipe:
        from emgrig_tools.gesture.recipe import gesture_recipe

        return gesture_recipe(settings)


APP = GestureApp()
