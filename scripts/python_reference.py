"""Writes docs/reference/python.md from the docstrings of the public interface."""

import ast
import dataclasses
import inspect
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "python.md"
MODULES = (
    "emgrig",
    *(f"emgrig.{part}" for part in ("checks", "devices", "budget", "report", "signals")),
    *(f"emgrig.{part}" for part in ("public_sets", "serve", "renode")),
    *(f"emgrig_tools.{application}" for application in ("gate", "contaminant", "gesture")),
)
INTRODUCTION = """# Python reference

These imports are the public interface; `make docs` writes this page from their docstrings. A time is text
such as `"500 ms"`, or a number of seconds.
"""
_REPEATS_TO_SHARE = 3


class Entry(NamedTuple):
    name: str
    call: str
    """Its arguments in brackets; empty for a property or a record."""
    summary: str
    arguments: dict[str, str]
    """Each that it takes, with its text if it has any. A record's are its fields."""
    documented: set[str]
    members: tuple["Entry", ...] = ()


def entries(module_name: str) -> list[Entry]:
    module = import_module(module_name)
    things = {name: getattr(module, name) for name in module.__all__}
    return [(_of_class if inspect.isclass(one) else _of_function)(name, one) for name, one in things.items()]


def _read(docstring: str | None) -> tuple[str, dict[str, str]]:
    summary, _, section = inspect.cleandoc(docstring or "").partition("Args:\n")
    texts = re.findall(r"^    \**(\w+): (.*(?:\n {8}.*)*)", section, re.MULTILINE)
    return " ".join(summary.split()), {name: " ".join(text.split()) for name, text in texts}


def _of_function(name: str, function: Callable[..., Any], docstring: str | None = None) -> Entry:
    summary, texts = _read(docstring or inspect.getdoc(function))
    parameters = [
        one.replace(
            annotation=one.empty,
            default=_Named(one.default) if inspect.isroutine(one.default) else one.default,
        )
        for one in inspect.signature(function).parameters.values()
        if one.name != "self"
    ]
    arguments = {one.name: texts.get(one.name, "") for one in parameters}
    return Entry(name, str(inspect.Signature(parameters)), summary, arguments, set(texts))


@dataclasses.dataclass
class _Named:
    function: Callable[..., Any]

    def __repr__(self) -> str:
        return self.function.__name__.replace("<lambda>", "...")


def _of_class(name: str, kind: type) -> Entry:
    # Without a docstring of its own, a dataclass or a named tuple makes one of its fields.
    [definition] = ast.parse(inspect.getsource(kind)).body
    assert isinstance(definition, ast.ClassDef)
    docstring = ast.get_docstring(definition) or " "
    if dataclasses.is_dataclass(kind) or issubclass(kind, tuple):
        entry = Entry(name, "", _read(docstring)[0], dict(_fields(definition)), set())
    elif "__init__" in vars(kind):
        entry = _of_function(name, vars(kind)["__init__"], docstring)
    else:
        entry = Entry(name, "", _read(docstring)[0], {}, set())
    return entry._replace(members=tuple(_members(kind)))


def _fields(definition: ast.ClassDef) -> Iterator[tuple[str, str]]:
    for node, following in pairwise([*definition.body, None]):
        if isinstance(node, ast.AnnAssign):
            text = ast.literal_eval(following.value) if isinstance(following, ast.Expr) else ""
            default = f"={node.value.value!r}" if isinstance(node.value, ast.Constant) else ""
            yield ast.unparse(node.target) + default, " ".join(text.split())


def _members(kind: type) -> Iterator[Entry]:
    ours = [base for base in kind.__mro__ if base.__module__.startswith("emgrig")]
    for name in dict.fromkeys(name for base in ours for name in vars(base) if not name.startswith("_")):
        member = getattr(kind, name, None)
        if isinstance(member, property | cached_property):
            yield Entry(name, "", _read(inspect.getdoc(member))[0], {}, set())
        elif inspect.isfunction(member) or inspect.ismethod(member):
            yield _of_function(name, member)


def page() -> str:
    lines = [INTRODUCTION, ", ".join(f"[`{name}`](#{name.replace('.', '')})" for name in MODULES), ""]
    for name in MODULES:
        found = entries(name)
        functions = [entry for entry in found if entry.name[0].islower()]
        counts = Counter(pair for entry in functions for pair in entry.arguments.items())
        common = [pair for pair, count in counts.most_common() if count >= _REPEATS_TO_SHARE]
        shared = sorted(dict(reversed(common)).items())  # Of two texts for one name, the more usual.
        lines += [f"## `{name}`", "", _read(import_module(name).__doc__)[0], ""]
        if shared:
            lines += [
                "Unless a function says otherwise:",
                "",
                *(f"- `{n}`: {text}" for n, text in shared),
                "",
            ]
        if functions:
            lines += ["| Function | Does |", "|---|---|", *(_row(one, shared) for one in functions), ""]
        for entry in found:
            if entry not in functions:
                lines += _section(entry)
    return "\n".join(lines)


def _row(entry: Entry, shared: list[tuple[str, str]]) -> str:
    own = [f"`{name}`: {text}" for name, text in entry.arguments.items() if (name, text) not in shared]
    return f"| `{entry.name}{entry.call}` | " + "<br>".join([entry.summary, *own]).replace("|", r"\|") + " |"


def _section(entry: Entry) -> list[str]:
    lines = [
        f"### `{entry.name}`",
        "",
        f"`{entry.name}{entry.call}`: " * bool(entry.call) + entry.summary,
        "",
    ]
    if entry.arguments:
        lines += [*(f"- `{name}`: {text}" for name, text in entry.arguments.items()), ""]
    if described := [member for member in entry.members if member.summary]:
        lines += ["| Member | Meaning |", "|---|---|", *(_row(member, []) for member in described), ""]
    if others := [f"`{member.name}{member.call}`" for member in entry.members if not member.summary]:
        lines += [f"Also {', '.join(others)}.", ""]
    return lines


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
