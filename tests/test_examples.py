"""The examples in docstrings and in the manual, and the manual's links."""

import doctest
import importlib
import re
import shlex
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

    links = re.findall(
        r"\]\(([\w./-]+\.(?:md|png|py|ipynb))(?:#([\w-]+))?\)", page.read_text("utf-8")
    )
    for target, anchor in links:
        assert (page.parent / target).exists(), target
        assert not anchor or anchor in anchors(page.parent / target), anchor


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        *(
            pytest.param(f"docs/{name}.md", marks=pytest.mark.slow)
            for name in ("tutorial", "every-n", "reference", "deciding", "settings")
        ),
    ],
)
def test_a_pages_commands_print_what_it_shows(page, cli, tmp_path):
    """A block that begins with a comment such as `# toda.claims` is saved under that name."""
    text = (ROOT / page).read_text("utf-8")
    for body, name in re.findall(r"(?s)```text\n(# (\w+\.claims)\n.*?)```", text):
        (tmp_path / name).write_text(body, "utf-8")
    runs = re.findall(r"(?ms)^\$ peakonsym (.*?)\n(.*?)(?=^\$ |^```)", text)
    assert runs
    for command, shown in runs:
        result = cli(*shlex.split(command))
        assert result.returncode == ("refuted:" in shown), result.stderr
        printed = result.stdout + "".join(re.findall(r"(?m)^peakonsym: .*\n", result.stderr))
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    for excerpt in re.findall(r"(?s)```latex\n(.*?)```", text):
        (written,) = tmp_path.glob("*.tex")
        assert all(line in written.read_text("utf-8") for line in excerpt.splitlines())


@pytest.mark.slow
def test_the_notebook_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=300)
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert sum("proved" in data.get("text/html", "") for data in shown) == 2


def test_the_public_names_exist_and_are_in_the_manual():
    reference = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in peakonsym.__all__:
        assert getattr(peakonsym, name).__name__ == name
        assert f"`{name}" in reference
