"""What was written against the release fe89ef7 still works: programs, scripts and stored files.

The files in `data/` are as that release wrote or read them. Never regenerate them.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.released import surface

RELEASED = json.loads((surface.DATA / "surface.json").read_text())
GENERATED = Path(__file__).parents[2] / "generated"
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new, place=""):
    """The places at which something that the old description promises is gone or has changed."""
    if isinstance(old, dict):
        if not isinstance(new, dict):
            return [place]
        return [
            lost
            for key in old
            for lost in (breaks(old[key], new[key], f"{place}/{key}") if key in new else [key])
        ]
    if isinstance(old, list):
        return [] if isinstance(new, list) and takes_the_same_calls(old, new) else [place]
    return [] if old is None or old == new else [place]


def takes_the_same_calls(old, new):
    """Positions and defaults stay, and each new parameter has a default."""
    positional = [[name for name, kind, _ in each if kind in POSITIONAL] for each in (old, new)]
    defaults = {name: default for name, _, default in new}
    added = [each for each in new if each[0] not in {name for name, *_ in old}]
    return (
        positional[1][: len(positional[0])] == positional[0]
        and all(name in defaults and default in (None, defaults[name]) for name, _, default in old)
        and all(default is not None or kind.startswith("VAR") for _, kind, default in added)
    )


@pytest.mark.parametrize(
    ("later", "is_broken"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, b=2: 0, True),
        (lambda a, b=1, *, d: 0, True),
        (lambda a: 0, True),
    ],
)
def test_the_comparison_sees_a_changed_signature(later, is_broken):
    old = surface.parameters(lambda a, b=1: 0)
    assert bool(breaks({"f": old}, {"f": surface.parameters(later)})) == is_broken


def test_the_python_interface_stays():
    assert breaks(RELEASED["python"], surface.python_interface()) == []


def test_the_flags_stay():
    assert breaks(RELEASED["commands"], surface.commands()) == []


@pytest.mark.slow
@pytest.mark.parametrize("command", surface.REPORTS)
def test_the_json_keys_stay(command):
    assert breaks(RELEASED["reports"][command], surface.report_keys(command)) == []


def test_the_generated_modules_keep_their_functions_and_results():
    modules = surface.modules(GENERATED)
    for name, old in RELEASED["modules"].items():
        assert breaks(old["functions"], modules[name]["functions"]) == [], name
        if old["values"] is not None:
            assert modules[name]["values"] == pytest.approx(old["values"], 1e-11, 1e-11), name


@pytest.mark.parametrize(
    ("pattern", "verdict", "count"),
    [
        ("own_names.claims", "proved", 6),
        ("false.claims", "refuted", 3),
        pytest.param("[cmt]*.claims", "proved", 120, marks=pytest.mark.slow),
        pytest.param("*.tex", "proved", 116, marks=pytest.mark.slow),
    ],
)
def test_claim_files_and_exports_keep_their_verdicts(cli, pattern, verdict, count):
    report = json.loads(cli("check", "--json", *surface.DATA.glob(pattern)).stdout)
    assert [result["verdict"] for result in report["results"]] == [verdict] * count


@pytest.mark.slow
def test_the_manifest_writes_the_same_files_and_each_stands_alone(cli, tmp_path):
    shutil.copy(surface.DATA / "peakonsym.toml", tmp_path)
    assert cli("generate").returncode == 0
    written = tmp_path / "generated"
    assert {path.stem for path in written.glob("*.py")} == set(RELEASED["modules"])
    assert {path.name for path in surface.DATA.glob("*_*.tex")} <= {
        p.name for p in written.iterdir()
    }
    alone = tmp_path / "alone"
    alone.mkdir()
    shutil.copy(written / "dp_4.py", alone)
    expected = RELEASED["modules"]["dp_4"]["values"]
    assert surface.modules(alone)["dp_4"]["values"] == pytest.approx(expected, rel=1e-11, abs=1e-11)
