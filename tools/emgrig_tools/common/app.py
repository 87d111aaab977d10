"""What the applications that emgrig ships have in common."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import ClassVar, Generic, TypeVar

from emgrig.files import read_text
from emgrig_tools.common.build import Recipe, build_image, firmware_folder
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

    def board(self, settings: S) -> str | None:
        """The text of its board file, which travels in the image's build note."""
        path = firmware_folder() / "apps" / self.name / "board.toml"
        return read_text(path) if path.is_file() else None

    @abstractmethod
    def recipe(self, settings: S) -> Recipe:
        """Called only when the image is not in the cache."""

    def build(self, settings: Mapping[str, object] | None = None) -> Path:
        parsed = self.settings(settings)
        board = self.board(parsed)

        def recipe() -> Recipe:
            own = self.recipe(parsed)
            return replace(own, note={**own.note, "board": board}) if board else own

        return build_image(self.name, (parsed, board), recipe, self.inputs(parsed))
