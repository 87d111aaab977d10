"""What the applications that emgrig ships have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

from emgrig_tools.common.build import Recipe, build_image
from emgrig_tools.common.settings import Settings

S = TypeVar("S", bound=Settings)


class FirmwareApp(ABC, Generic[S]):
    """An `emgrig.apps.App` built from firmware/. Only `recipe` may import anything heavy."""

    name: str
    settings_type: type[S]
    commands: ClassVar[Mapping[str, str]] = {}
    """The words that follow `emgrig`, such as `train gate`, and the module that defines that `command`."""

    def settings(self, given: Mapping[str, object] | None = None) -> S:
        return self.settings_type.parse(given or {})

    def inputs(self, settings: S) -> list[Path]:
        """Files outside firmware/ that the image depends on, such as a model."""
        return []

    @abstractmethod
    def recipe(self, settings: S) -> Recipe:
        """Called only when the image is not in the cache."""

    def build(self, settings: Mapping[str, object] | None = None) -> Path:
        parsed = self.settings(settings)
        return build_image(self.name, parsed, lambda: self.recipe(parsed), self.inputs(parsed))
