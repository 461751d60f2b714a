"""The examples in docstrings and in the manual, and the manual's links."""

import doctest
import importlib
import re
from pathlib import Path

import pytest

import peakonsym

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def with_examples(paths):
    found = [path.relative_to(ROOT) for path in paths if ">>> " in path.read_text("utf-8")]
    return sorted(path.as_posix() for path in found)


@pytest.mark.parametrize("path", with_examples((ROOT / "peakonsym").rglob("*.py")))
def test_a_modules_examples_hold(path):
    module = importlib.import_module(path.removesuffix(".py").replace("/", "."))
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed


@pytest.mark.parametrize("path", with_examples(PAGES))
def test_a_pages_examples_hold(path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "generated")
    failed, attempted = doctest.testfile(str(ROOT / path), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    def anchors(path):
        titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}

    links = re.findall(r"\]\(([\w./-]+\.(?:md|png|py))(?:#([\w-]+))?\)", page.read_text("utf-8"))
    for target, anchor in links:
        assert (page.parent / target).exists(), target
        assert not anchor or anchor in anchors(page.parent / target), anchor


def test_the_public_names_exist_and_are_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text("utf-8")
    for name in peakonsym.__all__:
        assert getattr(peakonsym, name).__name__ == name
        assert f"`{name}" in reference
