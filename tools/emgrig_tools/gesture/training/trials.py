"""Labelled windows: the trial file, and the authors' files read as one."""

import json
from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, ValidationError, model_validator

from emgrig.errors import InputError
from emgrig.files import read_text, write_whole
from emgrig.public_sets.locate import folder_of, public_file
from emgrig_tools.common.model_file import Part, describe_faults
from emgrig_tools.common.public_data import CREDITS
from emgrig_tools.gesture.features import WINDOW
from emgrig_tools.gesture.model import FrontEnd, Movements
from emgrig_tools.gesture.reference.front_end import HIGHEST_COUNT, LOWEST_COUNT, SAMPLE_HZ

FORMAT = 1
SUBJECTS = ("subject1", "subject2")
Split = Literal["training", "validation", "test"]
_MATLAB_SPLITS: dict[Split, str] = {"training": "Mtrain", "validation": "Mcv", "test": "Mtest"}
_Count = Annotated[int, Field(ge=LOWEST_COUNT, le=HIGHEST_COUNT)]


class Trial(Part):
    """A window as the features see it: after the front end, in 10-bit counts about zero."""

    movement: str
    split: Split
    counts: list[_Count] = Field(min_length=WINDOW, max_length=WINDOW)


class Labelled(NamedTuple):
    windows: NDArray[np.int64]
    labels: NDArray[np.int64]
    """Indices into the movements."""


class Trials(Part):
    format: Literal[1] = 1
    kind: Literal["trials"] = "trials"
    credit: str = ""
    movements: Movements
    front_end: FrontEnd
    trials: list[Trial]

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        for index, trial in enumerate(self.trials):
            if trial.movement not in self.movements:
                raise ValueError(f"`trials[{index}].movement` is {trial.movement!r}, which `movements` lacks")
        return self

    def count(self, movement: str) -> int:
        return sum(trial.movement == movement for trial in self.trials)

    def of(self, *splits: Split) -> Labelled:
        chosen = [trial for trial in self.trials if trial.split in splits]
        return Labelled(
            np.array([trial.counts for trial in chosen], np.int64).reshape(-1, WINDOW),
            np.array([self.movements.index(trial.movement) for trial in chosen], np.int64),
        )

    def require(self, *splits: Split) -> None:
        """Refuse unless each of these splits has each movement."""
        present = {(trial.split, trial.movement) for trial in self.trials}
        for split in splits:
            if missing := [name for name in self.movements if (split, name) not in present]:
                raise InputError(
                    f"There is no {split} trial of {', '.join(missing)}. "
                    "Go on with `emgrig record` until each movement has at least 3 trials."
                )

    def save(self, path: str | Path) -> None:
        """A trial to a line, so that a bad one is easy to delete."""
        head = json.dumps(self.model_dump(exclude={"trials"}), indent=2, ensure_ascii=False)
        lines = ",\n".join(f"    {trial.model_dump_json()}" for trial in self.trials)
        write_whole(Path(path), f'{head[:-2]},\n  "trials": [\n{lines}\n  ]\n}}\n')


def load_trials(source: str | Path) -> Trials:
    """A file from `emgrig record`, a MATLAB file laid out like the authors', or one of theirs by name."""
    if isinstance(source, str) and source in SUBJECTS:
        return _read_matlab(public_file(f"cardenas/{source}.mat"), CREDITS["cardenas"])
    path = Path(source).expanduser()
    if not path.exists():
        needs = "" if folder_of("cardenas") else " (after `emgrig fetch cardenas`)"
        raise InputError(
            f"There is no file {path}. Give trials from `emgrig record`, or {' or '.join(SUBJECTS)}{needs}."
        )
    return _read_matlab(path) if path.suffix.lower() == ".mat" else _read_json(path)


def _read_json(path: Path) -> Trials:
    cure = "Give a file made by `emgrig record`."
    try:
        content = json.loads(read_text(path))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid JSON: {error}. {cure}") from error
    if not isinstance(content, dict) or content.get("kind") != "trials" or "format" not in content:
        raise InputError(f"{path} is not a trial file. {cure}")
    if isinstance(content["format"], int) and content["format"] > FORMAT:
        raise InputError(
            f"{path} has `format` {content['format']}, and this emgrig reads up to {FORMAT}. Upgrade emgrig."
        )
    return _validated(content, path)


def _validated(content: object, path: Path) -> Trials:
    try:
        return Trials.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{path} is damaged. {describe_faults(error)} Mend or restore it.") from error


def _read_matlab(path: Path, credit: str = "") -> Trials:
    from scipy.io import loadmat

    try:
        content = loadmat(path, simplify_cells=True)
        if content["sample_frequency"] != SAMPLE_HZ:
            raise ValueError(f"its sample_frequency is {content['sample_frequency']}")
        names = {number: str(name).strip() for number, name in enumerate(content["label_names"], start=1)}
        trials = [
            {
                "movement": names[row[-1]],
                "split": split,
                "counts": [round(count - float(content["DC_value"])) for count in row[:-1]],
            }
            for split, variable in _MATLAB_SPLITS.items()
            for row in np.atleast_2d(content[variable]).tolist()
        ]
    except Exception as error:  # A damaged file makes loadmat raise almost anything.
        reason = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"Cannot read trials from {path}: {reason}. It needs Mtrain, Mcv and Mtest (rows of {WINDOW} "
            f"counts and a label from 1), label_names, DC_value and a sample_frequency of {SAMPLE_HZ}."
        ) from error
    # Their filters were analog. The firmware's stand in for them.
    front_end = {"filters": True, "mains_hz": 60}
    return _validated(
        {"credit": credit, "movements": list(names.values()), "front_end": front_end, "trials": trials}, path
    )
