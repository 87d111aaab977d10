"""How something is called, as a list of words, and what a later list must keep of an earlier one.

The words are those of a Python signature: `name`, `name=default`, `/`, `*`, `*rest` and `**rest`.
"""

import inspect
import re
from typing import NamedTuple


class Call(NamedTuple):
    in_order: list[str]
    by_name: set[str]
    defaults: dict[str, str | None]
    takes_more: set[str]


def words_of(function):
    words, before = [], None
    for parameter in inspect.signature(function).parameters.values():
        kind = parameter.kind
        if before == parameter.POSITIONAL_ONLY != kind:
            words.append("/")
        if kind == parameter.KEYWORD_ONLY and before not in (kind, parameter.VAR_POSITIONAL):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(kind, "")
        default = "" if parameter.default is parameter.empty else f"={shown(parameter.default)}"
        words.append(stars + parameter.name + default)
        before = kind
    return [*words, "/"] if before == inspect.Parameter.POSITIONAL_ONLY else words


def shown(default):
    """The same in every process and every Python."""
    if isinstance(default, set | frozenset):
        return repr(sorted(default))
    return "a function" if inspect.isroutine(default) else re.sub(r" at 0x\w+", "", repr(default))


def _read(words):
    call, is_in_order = Call([], set(), {}, set()), True
    for word in words:
        if word == "/":
            call.by_name.clear()
        elif word.startswith("*"):
            is_in_order = False
            call.takes_more.update(re.findall(r"^(\*+)\w", word))
        else:
            name, has_default, default = word.partition("=")
            call.defaults[name] = default if has_default else None
            call.by_name.add(name)
            call.in_order.extend([name] * is_in_order)
    return call


def call_breaks(released, present):
    """Each way in which a call that was right is now refused, or means something else."""
    old, new = _read(released), _read(present)
    for name, default in old.defaults.items():
        if name not in new.defaults:
            yield f"{name} is gone"
            continue
        if name in old.in_order and name not in new.in_order[old.in_order.index(name) :][:1]:
            yield f"{name} has left its place"
        if name in old.by_name - new.by_name:
            yield f"{name} can no longer be named"
        if default not in (None, new.defaults[name]):
            yield f"{name} no longer defaults to {default}"
    for name, default in new.defaults.items():
        if name not in old.defaults and default is None:
            yield f"{name} is new and has no default"
    for stars in sorted(old.takes_more - new.takes_more):
        yield f"{stars} is gone"
    if "*" in old.takes_more and len(new.in_order) > len(old.in_order):
        yield f"{new.in_order[len(old.in_order)]} takes what went to *"


def name_breaks(released, present):
    return [f"{name} is gone" for name in released if name not in present]


def column_breaks(released, present):
    return [] if present[: len(released)] == released else [f"the columns are now {','.join(present)}"]
