"""`derive` on a typed PDE or a lattice, from the input to the files."""

import json
import runpy
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import peakonsym as ps
from peakonsym._errors import InputError

VOLTERRA = """equation: none
functions: w[1..2*N-1]
w[0] := 0
w[2*N] := 0
dt(w[k]) := w[k]*(w[k+1] - w[k-1])
"""
DP = "m_t + u*m_x + 3*u_x*m"


@pytest.mark.slow
def test_a_lattices_files_pass_check_and_agree_with_an_integration(cli, tmp_path):
    (tmp_path / "volterra.claims").write_text(VOLTERRA)
    result = cli("derive", "volterra.claims", "-n", "2", "--out", "results", "--json")
    (record,) = json.loads(result.stdout)["results"]
    assert (result.returncode, record["verdict"]) == (0, "proved")
    assert [Path(each).name for each in record["files"]] == [
        f"volterra_2.{suffix}" for suffix in ("claims", "tex", "py")
    ]
    assert cli("check", "results").returncode == 0
    assert "Not checked" not in (tmp_path / "results/volterra_2.tex").read_text("utf-8")
    w = runpy.run_path(str(tmp_path / "results/volterra_2.py"))["w"]
    start, end = w(np.array([0.0, 1.5]), z=[0.7, 1.9], c=[2.5])

    def volterra(_, y):
        return y * (np.append(y[1:], 0) - np.append(0, y[:-1]))

    path = solve_ivp(volterra, (0, 1.5), start, rtol=1e-11, atol=1e-13)
    np.testing.assert_allclose(path.y[:, -1], end, rtol=1e-8)


@pytest.mark.slow
def test_every_n_from_python_compiles_and_reads_back(tmp_path, require_tool):
    found = ps.derive(DP, "all", out=tmp_path)
    assert (found.verdict.verdict, found.verdict.n, found.assumed) == ("proved", "all", ())
    assert [path.name for path in found.files] == ["peakons_N.claims", "peakons_N.tex"]
    assert all(ps.check(found.files[1]))
    require_tool("pdflatex")
    body = r"\begin{document}\input{peakons_N}\end{document}"
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\usepackage{amsmath}" + body)
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0


@pytest.mark.slow
def test_an_order_that_can_fail_is_assumed_and_listed():
    found = ps.derive("m_t + ((u^2 - u_x^2)*m)_x", 2)
    assert found
    assert found.assumed == ("x[k] < x[k + 1] for k = 1..N - 1",)
    assert f"assume: {found.assumed[0]}" in found.claims
    assert found.assumed[0] in found.verdict.conditions


@pytest.mark.slow
def test_geng_xue_is_exported_though_long_products_stand_under_its_roots():
    found = ps.derive("m_t + (m_x*u + 3*m*u_x)*v; n_t + (n_x*v + 3*n*v_x)*u", 4, timeout=300)
    assert found
    assert r"\sqrt" in found.latex


@pytest.mark.slow
def test_nothing_found_exits_3_and_writes_nothing(cli, tmp_path):
    result = cli("derive", "m_t + u*m_x + 4*u_x*m", "-n", "2", "--out", "results")
    assert result.returncode == 3
    assert "not rational up to degree 24" in result.stdout
    assert not list(tmp_path.rglob("*.*"))


def test_the_time_limit_is_honoured():
    with pytest.raises(RuntimeError, match=r"time limit of 0\.05 s"):
        ps.derive(DP, 3, timeout=0.05)


def test_bad_requests_are_refused_before_the_search(tmp_path):
    with pytest.raises(InputError, match="past the limit of 8"):
        ps.derive(DP, 9)
    with pytest.raises(InputError, match="for a typed PDE"):
        ps.derive("volterra.claims", 2, shared=True)
    with pytest.raises(InputError, match=r"missing\.claims"):
        ps.derive("missing.claims", 2)
    (source := tmp_path / "volterra.claims").write_text(VOLTERRA)
    (tmp_path / "volterra_2.claims").symlink_to(source)
    with pytest.raises(InputError, match="an input of this command"):
        ps.derive(source, 2, out=tmp_path)
