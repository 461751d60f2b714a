import json
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import sympy

import peakonsym as ps
from peakonsym.equations import EQUATIONS
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import delta
from peakonsym.proof.reports import junit_report
from peakonsym.proof.verdict import Verdict, exit_code
from peakonsym.proof.verification import check_train


def ch_with_position_times(factor):
    form = EQUATIONS["ch"].closed_form
    return replace(EQUATIONS["ch"], closed_form=replace(form, position=form.position * factor))


def test_a_range_gives_one_verdict_for_each_equation_and_n(cli, tmp_path):
    result = cli("verify", "-n", "1..3", "--json", "--junit", "report.xml", "--jobs", 2)
    document = json.loads(result.stdout)
    assert (result.returncode, document["format"]) == (0, 1)
    found = [(entry["equation"], entry["n"]) for entry in document["results"]]
    assert found == [(e, n) for e in EQUATIONS for n in (1, 2, 3) if (e, n) != ("gx", 1)]
    assert all(entry["verdict"] == "proved" and entry["rests_on"] for entry in document["results"])
    suite = ElementTree.parse(tmp_path / "report.xml").find("testsuite")
    assert (len(suite), suite.get("failures"), suite.get("errors")) == (14, "0", "0")


def test_a_large_n_follows_from_the_proof_for_every_n(cli):
    result = cli("verify", "Camassa-Holm", "-n", 1000, "--explain")
    assert result.returncode == 0
    for text in ("proved: ch_1000", "in order", "the proof for every N", "small cases"):
        assert text in result.stdout


@pytest.mark.slow
def test_a_formula_that_is_right_only_for_small_n_gets_each_ns_own_verdict():
    mutant = ch_with_position_times(1 + delta(3, 0))
    general = ps.verify(mutant, "all")
    assert (general.verdict, general.counterexample.n) == ("refuted", 3)
    ranged = ps.verify(mutant, range(1, 5))
    assert (ranged.verdict, ranged.n, ranged.reason) == ("refuted", 3, "passed for N = 1, 2")
    assert ps.verify(mutant, 200).verdict == "undecided"
    assert [bool(check_train(make_train(mutant, n))) for n in (2, 3, 9)] == [True, False, False]


def test_a_constant_factor_is_a_translation_and_not_a_mistake():
    assert ps.verify(ch_with_position_times(sympy.Integer(3)), 2, method="expand")


def test_a_seed_repeats_a_sampled_run():
    first = ps.verify("dp", 5, sampled=True)
    assert first.verdict == "sampled"
    assert not first
    assert ps.verify("dp", 5, sampled=True, seed=first.sampling.seed) == first


def test_a_timeout_is_undecided_in_every_report(cli, tmp_path):
    result = cli("verify", "dp", "-n", 14, "--method", "expand", "--timeout", 1, "--junit", "r.xml")
    assert result.returncode == 3
    assert "undecided: dp_14" in result.stdout
    assert "time limit of 1 s" in ElementTree.parse(tmp_path / "r.xml").find(".//error").text


def test_one_component_stands_still(cli):
    assert "stands still" in cli("verify", "--layout", "vvv").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("kdv -n 2", "ch, dp, novikov, gx, mch"),
        ("ch -n 0", "positive integer"),
        ("ch -n -3", "positive integer"),
        ("ch -n 2.5", "positive integer"),
        ("ch -n 4..2", "backward"),
        ("ch -n 1..99999999", "limit"),
        ("ch -n 31 --method expand", "limit of 30"),
        ("gx -n 1", "N ≥ 2"),
        ("ch -n all --sampled", "one N at a time"),
        ("-n all --antiresonant", "no proof for every N"),
        ("ch -n 2 --method expand --certificate c.mac", "proof for every N"),
        ("ch -n 2 --timeout -1", "timeout"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, arguments, cause):
    result = cli("verify", *arguments.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr


@pytest.mark.parametrize(
    ("outcomes", "code"),
    [
        ("proved sampled", 0),
        ("proved undecided", 3),
        ("undecided refuted", 1),
        ("refuted error undecided", 2),
        ("", 2),
    ],
)
def test_the_worst_verdict_sets_the_exit_code(outcomes, code):
    verdicts = [Verdict(name="", equation=None, n=1, verdict=one) for one in outcomes.split()]
    assert exit_code(verdicts) == code


def test_users_text_is_escaped_in_reports():
    verdict = Verdict(name='<b>"a" & \x1b', equation=None, n=None, verdict="refuted")
    case = ElementTree.fromstring(junit_report([verdict])).find(".//testcase")
    assert case.get("name") == '<b>"a" & \ufffd'
    assert "<b>" not in verdict._repr_html_()


@pytest.mark.slow
def test_the_certificate_option_writes_a_script_that_replays(cli, tmp_path, require_tool):
    require_tool("maxima")
    assert cli("verify", "ch", "--certificate", "ch.mac").returncode == 0
    command = [shutil.which("maxima"), "--very-quiet", "-b", "ch.mac"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0


@pytest.mark.slow
def test_proofs_run_on_a_local_dask_cluster():
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        executor = client.get_executor(pure=False)
        assert ps.verify("dp", range(1, 5), method="expand", executor=executor)
        mutant = ch_with_position_times(delta(1, 0))
        assert ps.verify(mutant, 2, executor=executor).verdict == "refuted"
        late = ps.verify("dp", 14, method="expand", timeout=2, executor=executor)
        assert late.verdict == "undecided"
