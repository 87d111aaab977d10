"""The pages that `make docs` writes are current."""

import runpy

import pytest

from support.pages import ROOT


@pytest.mark.parametrize("name", ["keyword_reference.py", "python_reference.py", "rules_reference.py"])
def test_the_reference_is_current(name):
    script = runpy.run_path(str(ROOT / "scripts" / name))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "Run `make docs`."
