"""The pages that `make docs` writes are current."""

import runpy

from support.pages import ROOT


def test_the_keyword_reference_is_current():
    script = runpy.run_path(str(ROOT / "scripts" / "keyword_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "Run `make docs`."
