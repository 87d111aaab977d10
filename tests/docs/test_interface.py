"""The public interface is declared and documented, and the manual sends users nowhere else."""

import ast
import pkgutil
import re
import runpy
import subprocess
import sys
from importlib import import_module

import pytest

from support.pages import PAGES, ROOT, page_id

REFERENCE = runpy.run_path(str(ROOT / "scripts" / "python_reference.py"))
MODULES = REFERENCE["MODULES"]
FOR_CONTRIBUTORS = {"architecture.md", "adding-a-peripheral.md"}
ROBOT_LIBRARY = re.compile(r"emgrig(_tools\.\w+)?\.keywords\.[A-Z]\w+")


def gaps(entries, within=""):
    for entry in entries:
        place = within + entry.name
        if not entry.summary and (entry.arguments or not within):
            yield f"{place} has no docstring"
        yield from (f"{place} lacks {name}" for name, text in entry.arguments.items() if not text)
        yield from (f"{place} takes no {name}" for name in entry.documented - entry.arguments.keys())
        yield from gaps(entry.members, f"{place}.")


@pytest.mark.parametrize("module", MODULES)
def test_every_argument_and_field_is_documented(module):
    assert list(gaps(REFERENCE["entries"](module))) == []


def test_a_gap_is_found(monkeypatch):
    monkeypatch.setattr("emgrig.Board.run.__doc__", "Runs.\n\nArgs:\n    time: How long.")
    assert list(gaps(REFERENCE["entries"]("emgrig"))) == [
        "Board.run lacks duration",
        "Board.run takes no time",
    ]


@pytest.mark.parametrize("name", MODULES)
def test_no_name_is_also_a_module_of_its_package(name):
    """Importing that module would put it in the name's place."""
    module = import_module(name)
    assert not {found.name for found in pkgutil.iter_modules(getattr(module, "__path__", []))} & {
        *module.__all__
    }
    assert {*module.__all__} <= {*dir(module)}
    assert not hasattr(module, "nothing")


def test_importing_the_packages_loads_none_of_what_they_offer_lazily():
    program = f"import sys, {', '.join(MODULES)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"scipy", "jinja2", "serial", "numpy.random", "emgrig.budget.checks"}.intersection(loaded)


def is_public(path):
    module, _, name = path.rpartition(".")
    return path in MODULES or (module in MODULES and name in import_module(module).__all__)


@pytest.mark.parametrize("page", [page for page in PAGES if page.name not in FOR_CONTRIBUTORS], ids=page_id)
def test_the_manual_names_only_the_public_interface(page):
    text = ROBOT_LIBRARY.sub("", page.read_text("utf-8"))
    paths = re.findall(r"(?<![\w./-])emgrig(?:_tools)?(?:\.\w+)+", text)
    for node in ast.parse("\n".join(re.findall(r"^from emgrig.*", text, re.MULTILINE))).body:
        paths += [f"{node.module}.{alias.name}" for alias in node.names]
    assert [path for path in paths if not is_public(path)] == []
