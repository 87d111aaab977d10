"""Where a public set lies: under EMGRIG_DATA, or else where `emgrig fetch` put it."""

import os
from collections.abc import Iterable
from pathlib import Path

from emgrig.cache import cache_root
from emgrig.errors import InputError
from emgrig.public_sets.catalog import PublicSet, megabytes, public_set, public_sets, set_with

# Those of Path raise where a folder may not be read.
_is_file, _is_folder = os.path.isfile, os.path.isdir
_OWN_COPY = "Set EMGRIG_DATA if you have a copy, as docs/reference/public-data.md describes."


def fetched_folder() -> Path:
    chosen = os.environ.get("EMGRIG_FETCH_DIR")
    return Path(chosen).resolve() if chosen else cache_root() / "data"


def own_folder(root: Path | None = None) -> Path | None:
    """`root`, or else EMGRIG_DATA, or its data/: the one that has a folder of public data, if any."""
    if not (chosen := root or os.environ.get("EMGRIG_DATA")):
        return None
    names = {Path(file.name).parts[0] for one in public_sets().values() for file in one.files}
    folders = Path(chosen, "data"), Path(chosen)
    return next((each for each in folders if any(_is_folder(each / name) for name in names)), None)


def share_in(folder: Path | None, one: PublicSet) -> float:
    """The share of the set's files that are in `folder`."""
    return sum(_is_file(folder / file.name) for file in one.files) / len(one.files) if folder else 0


def folder_of(name: str) -> Path | None:
    """The data folder that serves this set. Part of a set counts only if the user put it there."""
    one, own = public_set(name), own_folder()
    share = share_in(own, one)
    if share < 1 and share_in(fetched_folder(), one) == 1:
        return fetched_folder()
    return own if share else None


def lack_of(*names: str) -> str:
    """Which of these sets are not there and how to get them, or nothing if all are.

    Args:
        names: Such as `biopatrec`.
    """
    lacking = [public_set(name) for name in names if not folder_of(name)]
    if not lacking:
        return ""
    listed = ", ".join(one.name for one in lacking)
    return f"This needs the public set{'s' if lacking[1:] else ''} {listed}. {_cure(lacking)}"


def data_folder(given: Path | None = None, *, needs: Iterable[str] = ()) -> Path:
    """The folder for `data_file`: the one given, else the one in EMGRIG_DATA, else that of the fetched sets.

    `needs` names the sets that will be read, so that all which are lacking are named at once.
    """
    if given:
        if folder := own_folder(given):
            return folder
        raise InputError(_holds_none(given))
    root, own = os.environ.get("EMGRIG_DATA"), own_folder()
    mistake = f"{_holds_none(root)} " if root and not own else ""
    if lack := lack_of(*needs):
        raise InputError(mistake + lack)
    if not own and not any(map(folder_of, public_sets())):
        raise InputError(f"{mistake}This needs public data. `emgrig fetch` lists the sets. {_OWN_COPY}")
    return own or fetched_folder()


def data_file(folder: Path, name: str) -> Path:
    """`name` is such as biopatrec/1.mat. Only EMGRIG_DATA and the fetched sets stand in for each other."""
    one, is_usual = set_with(name), folder in (own_folder(), fetched_folder())
    path = ((folder_of(one.name) if one and is_usual else None) or folder) / name
    if not _is_file(path):
        cure = _cure([one]) if one and is_usual else "See docs/reference/public-data.md for the layout."
        raise InputError(f"{path} is missing. {cure}")
    return path


def public_file(name: str) -> Path:
    """The path of a file, wherever its set lies.

    Args:
        name: Such as `biopatrec/1.mat`.
    """
    one = set_with(name)
    return data_file(data_folder(needs=[one.name] if one else []), name)


def _holds_none(root: Path | str) -> str:
    return f"{root} holds none of the public data sets, as docs/reference/public-data.md lays them out."


def _cure(sets: list[PublicSet]) -> str:
    steps = [f"{one.name} cannot be fetched: {one.why_not_fetched}." for one in sets if one.why_not_fetched]
    if fetchable := [one for one in sets if not one.why_not_fetched]:
        names = " ".join(one.name for one in fetchable)
        steps.insert(0, f"Run `emgrig fetch {names}` ({megabytes(fetchable)}).")
    return " ".join([*steps, _OWN_COPY])
