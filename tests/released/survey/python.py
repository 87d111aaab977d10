"""The functions and classes of the released modules."""

import dataclasses
import inspect
from enum import Enum
from importlib import import_module
from pathlib import Path

from released.survey.calls import words_of

_LINES = (Path(__file__).parents[1] / "samples" / "modules-0.1.0.txt").read_text().splitlines()[1:]
MODULES = {module: names for module, *names in map(str.split, _LINES)}


def _is_ours(thing):
    return str(getattr(thing, "__module__", "")).startswith("emgrig")


def _members(kind):
    """With the fields of a dataclass, a named tuple or a model, which the class itself may lack."""
    names = {name for base in kind.__mro__ if _is_ours(base) for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    names |= set(getattr(kind, "model_fields", ()))
    return sorted(name for name in names if not name.startswith("_"))


def _is_constructed(kind):
    if issubclass(kind, Enum) or getattr(kind, "_is_protocol", False):
        return False
    return any(_is_ours(base) and {"__init__", "__new__"} & vars(base).keys() for base in kind.__mro__)


def survey(with_inherited=True):
    """A sample needs each method once, but it may since have moved to a base class."""
    for path, names in MODULES.items():
        module = import_module(path)
        for name in names:
            thing, place = getattr(module, name, None), f"{path}.{name}"
            if not _is_ours(thing):
                continue
            if inspect.isclass(thing):
                yield from _of_class(place, thing, with_inherited)
            elif inspect.isfunction(inspect.unwrap(thing)):
                yield "call", place, words_of(thing)


def _of_class(place, kind, with_inherited):
    yield "names", place, _members(kind)
    if _is_constructed(kind) or hasattr(kind, "model_fields"):
        yield "call", place, words_of(kind)
    for name in _members(kind):
        member = getattr(kind, name, None) if with_inherited or name in vars(kind) else None
        if inspect.isroutine(member) and callable(member) and _is_ours(member):
            yield "call", f"{place}.{name}", words_of(member)
