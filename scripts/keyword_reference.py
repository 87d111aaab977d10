"""Writes docs/reference/keywords.md from the libraries, and Libdoc's own pages into results/libdoc/."""

import inspect
import pkgutil
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from robot.libdoc import libdoc
from robot.libdocpkg import LibraryDocumentation
from robot.running import ArgInfo

import emgrig_tools

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "keywords.md"
INTRODUCTION = """# Keyword reference

`make docs` writes this page from the libraries, and Libdoc's pages with every keyword's full text and
examples into `results/libdoc/`. For one keyword:
`libdoc emgrig.keywords.EmgRig show "Feed Recording"`.

Times are simulated and count from the recording's first conversion. The other libraries need `EmgRig`
imported too.
"""


def library_names() -> list[str]:
    names = ["emgrig.keywords.EmgRig"]
    for folder in pkgutil.iter_modules(emgrig_tools.__path__, "emgrig_tools."):
        if folder.ispkg and find_spec(module := f"{folder.name}.keywords"):
            for name, member in inspect.getmembers(import_module(module), inspect.isclass):
                if hasattr(member, "ROBOT_AUTO_KEYWORDS"):
                    names.append(f"{module}.{name}")
    return names


def page() -> str:
    lines = [INTRODUCTION]
    for name in library_names():
        lines += [f"## `{name}`", "", "| Keyword | Arguments | Does |", "|---|---|---|"]
        for keyword in LibraryDocumentation(name).keywords:
            arguments = ", ".join(_argument(each) for each in keyword.args if each.name)
            summary = keyword.short_doc.replace("``", "`").replace("|", r"\|")
            lines.append(f"| {keyword.name} | {arguments} | {summary} |")
        lines.append("")
    return "\n".join(lines)


def _argument(argument: ArgInfo) -> str:
    if (argument.kind, argument.name) == (argument.VAR_NAMED, "start"):
        return "`from=`"  # See from_argument.
    prefix = {argument.VAR_POSITIONAL: "*", argument.VAR_NAMED: "**"}.get(argument.kind, "")
    default = "" if argument.default_repr is None else "=" + argument.default_repr.replace("None", "")
    return f"`{prefix}{argument.name}{default}`"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
    for library in library_names():
        libdoc(library, f"results/libdoc/{library.rpartition('.')[2]}.html", quiet=True)
