"""What was written against a release still works: programs, scripts and stored files.

The files in `data/` are as the release fe89ef7 wrote or read them, and those in `data/6df1156/` are
as that release did. Never regenerate them.
"""

import json
import shutil
from pathlib import Path

import pytest

from tests.released import surface

SECOND = surface.DATA / "6df1156"
RELEASES = [json.loads((folder / "surface.json").read_text()) for folder in (surface.DATA, SECOND)]
RELEASED = RELEASES[0]
VERDICTS = json.loads((SECOND / "verdicts.json").read_text())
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
    interface = surface.python_interface()
    assert [breaks(release["python"], interface) for release in RELEASES] == [[], []]


def test_the_flags_stay():
    assert [breaks(release["commands"], surface.commands()) for release in RELEASES] == [[], []]


@pytest.mark.slow
@pytest.mark.parametrize("command", surface.REPORTS)
def test_the_json_keys_stay(command):
    keys = surface.report_keys(command)
    promised = [each["reports"][command] for each in RELEASES if command in each["reports"]]
    assert promised
    assert [breaks(old, keys) for old in promised] == [[]] * len(promised)


def test_the_generated_modules_keep_their_functions_and_results():
    modules = surface.modules(GENERATED)
    for name, old in (module for release in RELEASES for module in release["modules"].items()):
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


@pytest.mark.slow
@pytest.mark.parametrize("name", VERDICTS)
def test_the_files_of_the_second_release_keep_their_verdicts(cli, name):
    results = json.loads(cli("check", "--json", SECOND / name).stdout)["results"]
    found = [[each["location"]["line"], each["n"], each["verdict"]] for each in results]
    assert found == VERDICTS[name]


@pytest.mark.slow
def test_the_manifest_of_the_second_release_writes_its_modules(cli, tmp_path):
    shutil.copy(SECOND / "peakonsym.toml", tmp_path)
    assert cli("generate").returncode == 0
    modules = surface.modules(tmp_path / "generated")
    for name, old in RELEASES[1]["modules"].items():
        assert breaks(old["functions"], modules[name]["functions"]) == [], name
