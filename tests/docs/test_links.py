"""Every link and anchor resolves, and so does every page that the source or a message names."""

import re

import pytest

from support.pages import INDEX, PAGES, ROOT, anchors, links, page_id

FOLDERS = "sim", "tools", "firmware", "platforms", "robot_tests", "tests", "scripts", "benchmarks", "examples"
TEXT = {".py", ".c", ".h", ".cs", ".robot", ".resource", ".toml", ".sh", ".md"}


def resolves(path, anchor):
    return path.exists() and (not anchor or anchor in anchors(path))


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_links_lead_somewhere(page):
    assert [link for link in links(page) if not resolves(*link)] == []


def test_the_index_lists_every_page():
    assert set(PAGES[1:]) - {INDEX} <= {path for path, _ in links(INDEX)}


def test_the_source_names_only_pages_that_exist():
    sources = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*") if path.suffix in TEXT]
    named = {
        (source, *page)
        for source in [*sources, *PAGES, ROOT / "Makefile"]
        for page in re.findall(r"\b(docs/[\w/-]+\.md)#?([\w-]*)", source.read_text("utf-8", "replace"))
    }
    assert any(source.suffix == ".py" for source, _, _ in named)
    assert [(source, page) for source, page, anchor in named if not resolves(ROOT / page, anchor)] == []
