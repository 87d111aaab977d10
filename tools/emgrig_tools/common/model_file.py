"""What every model file has in common: JSON with a format version, a kind and its provenance."""

import json
import re
from pathlib import Path
from typing import Literal, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from emgrig.errors import InputError
from emgrig.files import read_text, write_whole
from emgrig_tools.common.catalog import find_model

FORMAT = 1
_FAULTS_SHOWN = 3


class Part(BaseModel):
    """A piece of a model file. Nothing is coerced and no unknown field is let through."""

    model_config = ConfigDict(frozen=True, strict=True, extra="forbid", allow_inf_nan=False)


class Provenance(Part):
    """How a model was made. It has no effect on the firmware."""

    command: str = ""
    seed: int | None = None
    data: list[str] = []
    notes: str = ""
    validation: dict[str, float] = {}


class ModelFile(Part):
    """Derive from this, and give `kind` a literal type and a default."""

    format: Literal[1] = 1
    kind: str
    provenance: Provenance = Provenance()

    def to_json(self) -> str:
        text = json.dumps(self.model_dump(mode="json"), indent=2, ensure_ascii=False)
        rows_of_numbers = r"\[\n[-+\d\s,.e]+\]"
        return re.sub(rows_of_numbers, lambda row: json.dumps(json.loads(row[0])), text) + "\n"

    def save(self, path: str | Path) -> None:
        write_whole(Path(path), self.to_json())


Model = TypeVar("Model", bound=ModelFile)


def load_model_file(model_type: type[Model], name_or_path: str | Path) -> Model:
    """Read a shipped model or a file, or refuse it with the name of the field that is wrong."""
    kind = model_type.model_fields["kind"].default
    path = find_model(name_or_path, kind)
    cure = f"Restore the file, or make it again with `emgrig train {kind}`."
    text = read_text(path)
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The model {path} is not valid JSON: {error}. {cure}") from error
    _check_header(path, content, kind, cure)
    try:
        return model_type.model_validate_json(text)
    except ValidationError as error:
        raise InputError(f"The model {path} is damaged. {describe_faults(error)} {cure}") from error


def _check_header(path: Path, content: object, kind: str, cure: str) -> None:
    for field in ("format", "kind"):
        if not isinstance(content, dict) or field not in content:
            raise InputError(f"{path} is not a model file: the field `{field}` is missing. {cure}")
    assert isinstance(content, dict)
    if isinstance(content["format"], int) and content["format"] > FORMAT:
        raise InputError(
            f"The model {path} has `format` {content['format']}, and this emgrig reads up to {FORMAT}. "
            "Upgrade emgrig."
        )
    if content["kind"] != kind:
        raise InputError(
            f"The model {path} has `kind` {content['kind']!r}. Give a model made by `emgrig train {kind}`."
        )


def describe_faults(error: ValidationError) -> str:
    faults = []
    for fault in error.errors()[:_FAULTS_SHOWN]:
        # Tags of unions are written <like this>; they are not fields.
        steps = [step for step in fault["loc"] if not str(step).startswith("<")]
        field = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
        message = fault["msg"].removeprefix("Value error, ").rstrip(".")
        faults.append(f"`{field}`: {message}." if field else f"{message}.")
    if error.error_count() > _FAULTS_SHOWN:
        faults.append(f"There are {error.error_count() - _FAULTS_SHOWN} more faults.")
    return " ".join(faults)
