"""`peakonsym solve`, and how it reads numbers."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest
from typer.testing import CliRunner

from peakonsym._errors import InputError, UndecidedError
from peakonsym.cli.main import app
from peakonsym.dynamics.inputs.numbers import Gaussian, exact_text, read_complex, read_range


def solve(arguments):
    """In process, so an error arrives as `.exception`."""
    return CliRunner().invoke(app, ["solve", *arguments.split()])


def times(result):
    return [line.split(",")[0] for line in result.stdout.splitlines()[1:]]


def test_rows():
    result = solve("ch --x 3,-5 --m 0.7,1 --t -10:10:10 --digits 5")
    header, _, start, later = result.stdout.splitlines()
    assert (header, start) == ("t,x1,x2,m1,m2", "0,-5,3,1,0.7")
    assert later == "10,4.97329,10.0615,0.985615,0.714385"


def test_a_grid_of_both_components(tmp_path):
    (table := tmp_path / "sites.csv").write_text("component;m;x\nu;2;1\nv;0,5;0\n")
    result = solve(f"gx --data {table} --t 0 --grid 0:1:1 --digits 3")
    assert result.stdout.splitlines() == ["t,x,u,v", "0,0,0.7358,0.5", "0,1,2,0.1839"]


def test_the_printed_spectrum_is_read_back():
    spectrum = json.loads(solve("novikov --x 0,1 --m 1,-0.8 --spectrum").stdout)
    assert complex(spectrum["lam"][0]).imag
    options = " ".join(f"--{name} {','.join(values)}" for name, values in spectrum.items())
    assert solve(f"novikov {options} --t 0.5 --digits 9").stdout == (
        solve("novikov --x 0,1 --m 1,-0.8 --t 0.5 --digits 9").stdout
    )


def test_asymptotics_say_what_does_not_exist():
    result = solve("dp --x -5,5 --m 1,-1 --asymptotics --digits 4")
    assert result.stdout.splitlines() == [
        "t,site,speed,intercept,amplitude,phase_shift",
        "-inf,1,0.99995,-5,0.99995,none",
        "-inf,2,-0.99995,5,-0.99995,none",
    ]
    assert "no limits, since sites 1 and 2 collide" in result.stderr


def test_a_passed_collision_is_reported_once():
    result = solve("ch --x -5,5 --m 1,-1 --t 0,10,20")
    assert (result.exit_code, times(result)) == (0, ["0", "10", "20"])
    assert result.stderr.count("sites 1 and 2 collide at t = 5.693265068768257") == 1


def test_a_shock_ends_the_rows(cli):
    result = cli("solve", "dp", "--x", "-5,5", "--m", "1,-1", "--t", "0:100:2.5")
    assert (result.returncode, times(result)) == (3, ["0", "2.5", "5"])
    assert "sites 1 and 2 collide at t = 5.000227" in result.stderr


def test_times_before_a_past_collision_are_left_out():
    result = solve("dp --x -5,5 --m -1,1 --t -1e9:5:2.5")
    assert times(result) == ["-5", "-2.5", "0", "2.5", "5"]
    assert isinstance(result.exception, UndecidedError)


def test_spectral_data_that_end_at_zero_are_followed_from_the_first_time():
    result = solve("dp --antiresonant --lam -1 --a 1 --c -1/4 --t -2:1:1")
    assert times(result) == ["-2", "-1"]
    assert "collide at t = 0." in str(result.exception)


def test_a_reader_that_leaves_ends_the_run_quietly():
    command = [sys.executable, "-m", "peakonsym", "solve", "ch", "--x", "0", "--m", "1"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*command, "--t", "0:9e8:1"], **pipes) as process:
        assert process.stdout.readline().strip() == b"t,x1,m1"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--t is missing"),
        ("--t 0:1", "START:STOP:STEP"),
        ("--t 0:1:0", "step of --t is 0"),
        ("--t 0:1:-1", "leads away"),
        ("--t 0:1:1e-20", "past the limit"),
        ("--t 1e101", "past the limit"),
        ("--t 0,,1", "entry 2 of --t"),
        ("--t __import__('os')", "not a finite real number"),
        ("--t 0 --digits 0", "positive integer"),
        ("--t 0 --digits 10001", "past the limit"),
        ("--t 0 --data sites.csv", "--data replaces"),
    ],
)
def test_bad_options(arguments, message):
    result = solve(f"ch --x 0 --m 1 {arguments}")
    assert isinstance(result.exception, InputError) and message in str(result.exception)
    assert not result.stdout


def test_ranges_are_exact():
    assert [*map(exact_text, read_range("−0.3:0:0.1", "t"))] == ["-0.3", "-0.2", "-0.1", "0"]
    assert [*map(exact_text, read_range("1e-30 100 1/3", "t"))] == ["1e-30", "100", "0." + "3" * 40]


@pytest.mark.parametrize(
    ("text", "real", "imag"),
    [("i", 0, 1), ("-2j", 0, -2), ("1e-3+1e+2i", "1/1000", 100), ("(1 - 1/3j)", 1, "-1/3")],
)
def test_complex_numbers(text, real, imag):
    assert read_complex(text, "lam") == Gaussian(Fraction(real), Fraction(imag))


def test_a_fine_range_loses_no_row_to_the_rounding_of_a_collision():
    """The collision is at t = 2 / (1 − e^−4) = 2.03731472073, which 9 digits round down."""
    result = solve("dp --x -2,2 --m 1,-1 --t 2.0373147212:2.0373147204:-1e-10 --digits 3")
    assert times(result) == ["2.0373147207", "2.0373147206", "2.0373147205", "2.0373147204"]


def test_a_spectrum_that_rounding_spoils_is_flagged():
    assert "nearly coincide" in solve("ch --x 0,100 --m 1,1 --spectrum").stderr
    assert "nearly coincide" not in solve("ch --x 0,1 --m 1,1 --spectrum").stderr


def test_a_search_that_gives_up_costs_only_the_rows_beyond():
    result = solve("dp --x 0,1 --m 1e400,-2e400 --t 1:0:-1e-8")
    assert times(result) == ["0"]
    assert isinstance(result.exception, UndecidedError)


def test_a_zero_amplitude_in_a_table_is_named_by_its_line(tmp_path):
    (table := tmp_path / "sites.csv").write_text("x,m\n0,1\n\n1,0\n")
    assert "line 4: m is 0" in str(solve(f"mch --data {table} --t 0").exception)
    assert solve(f"ch --data {table} --t 0").exit_code == 0


@pytest.mark.parametrize(
    ("option", "meant"),
    [
        ("--t 0:0.1:10", "0:10:0.1"),
        ("--t -10:0.5:10", "-10:10:0.5"),
        ("--t 0:1:100", "0:100:1"),
        ("--t 0 --grid -10:10:201", "-10:10:0.1"),
        ("--t 0 --grid 0:2*pi:101", "0:2*pi:2*pi/100"),
        ("--t 0 --grid 1:2:4", "1:2:1/3"),
    ],
)
def test_a_range_in_another_order_keeps_its_meaning_and_gets_a_warning(option, meant):
    result = solve(f"ch --x 0 --m 1 {option}")
    assert result.exit_code == 0 and len(times(result)) <= 2
    assert f" {meant} for " in result.stderr


@pytest.mark.parametrize("option", ["0:10:3", "0:5:3", "0:1:0.3", "2:2:1", "0:10:10", "9:0:-2"])
def test_an_ordinary_range_gets_none(option):
    assert not solve(f"ch --x 0 --m 1 --t {option}").stderr


def test_integrated_rows_say_that_they_are_not_certified():
    result = solve("dp --x -5,5 --m 1,-1 --shocks --t 0,9 --digits 4")
    assert result.stdout.splitlines() == [
        "t,x1,x2,m1,m2,s1,s2",
        "0,-5,5,1,-1,0,0",
        "9,0,0,0,0,0.20001,0",
    ]
    assert "not certified" in result.stderr and "at least 4 digits" in result.stderr
    assert "certified" not in solve("dp --x -5,5 --m 1,-1 --shocks --t 0,5").stderr


def test_an_output_file_gets_the_rows_and_survives_a_run_without_any(tmp_path):
    path, data = tmp_path / "rows.csv", "dp --x -5,5 --m 1,-1"
    result = solve(f"{data} --t 0:9:3 -o {path}")
    assert isinstance(result.exception, UndecidedError) and not result.stdout
    assert path.read_text() == solve(f"{data} --t 0,3").stdout
    assert solve(f"{data} --t 9 -o {path}").exception
    assert len(path.read_text().splitlines()) == 3
