"""Random claim files: each export reads back, and its Python agrees with the referee."""

import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from peakonsym._api.exporting import render
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.export.latex import LatexOptions
from peakonsym.export.own.request import OwnExport
from peakonsym.language.plain import parse_expression
from peakonsym.referee.examination import values_at
from tests.export.test_round_trip import all_proved, read_back
from tests.export_python.support import run

HEADER = """equation: none
N: 3
symbols: M, c0, z[1..N], b[1..N]
reals: r, q0
functions: y[1..N]
assume: z[i] < z[i+1] for i = 1..N-1
"""
DATA = {"M": 0.75, "c0": 1.25, "z": [0.25, 0.5, 1.125], "b": [1.5, 0.625, 0.875]}
DATA |= {"r": -0.375, "q0": 0.5625, "y": [0.1875, -0.6875, 0.9375]}
TIME = 0.3125

# In a template, P is a positive formula, R a real one, and K an index.
POSITIVE = [
    *("P + P", "P*P", "P/P", "P*P*P", "P/P*P", "P^2", "P^(-1)", "P^K", "P^(1/3)", "P^r"),
    *("exp(R)", "exp(R*t)", "sqrt(P)", "cosh(R)", "sech(R)", "(1 + R^2)", "coth(P)", "ln(2 + P)"),
    *("SUM(P)", "PROD(P)", "PROD(P*P)", "SETS(P)"),
]
REAL = [
    *("P", "R - R", "R + R", "R*R", "-R", "R/P", "R/2", "R^2", "R^3", "R*R - R*R", "ln(P)"),
    *("abs(R)", "sin(R)", "cos(R)", "sin(R)^2", "sinh(R)", "tanh(R)", "asinh(R)", "atan(R)"),
    *("sin(R)*R", "ln(P)*R", "SUM(R)", "SUM(R*R)", "PROD(R)", "DET(R)"),
    *("sign(z[K] - z[K])*R", "abs(y[K] - y[K])", "sign(y[K] - y[K])", "abs(z[K] - z[K])"),
]
LETTERS = {
    "P": ["M", "c0", "z[K]", "b[K]", "z[K]", "2", "3/4", "pi", "ln(10^20)"],
    "R": ["r", "q0", "t", "y[K]", "z[K]", "(z[K] - z[K])", "(t + 1)", "K"],
}
RANGES = {
    "SUM": "sum({body}, {i} = 1..N)",
    "PROD": "prod({body}, {i} = 1..N-1)",
    "SETS": "sum(prod({body}, {i} in {set}), {set} in subsets(1..N, 2))",
    "DET": "det({body} + z[{i}]^{other}, {i} = 1..2, {other} = 1..2)",
}


def formula(rng, kind, depth, indices, names):
    """A formula that has a value for all the data that the header allows."""
    letters = [*LETTERS[kind], *names[kind]]
    template = rng.choice({"P": POSITIVE, "R": REAL}[kind] if depth else letters)
    head, _, rest = template.partition("(")
    if head in RANGES:
        i, other = (pool[len(indices)] for pool in ("kijlh", "nspuv"))
        body = filled(rng, rest[:-1], depth - 1, [*indices, i], names)
        return RANGES[head].format(body=body, i=i, other=other, set="?IJLH"[len(indices)])
    return filled(rng, template, depth - 1, indices, names)


def filled(rng, template, depth, indices, names):
    def part(letter):
        if letter == "K":
            return rng.choice([*indices, *indices, "1", "N"])
        if letter not in "PR":
            return letter
        return f"({formula(rng, letter, rng.randint(max(depth - 1, 0), depth), indices, names)})"

    return "".join(map(part, template))


def claim_file(seed):
    rng, names, lines = random.Random(seed), {"P": [], "R": []}, []
    for name, kind in (("w", "P"), ("tau", "R"), ("g", "P")):
        lines.append(f"{name}[k] := {formula(rng, kind, 2, ['k'], names)}")
        names[kind] += [f"{name}[K]"] * 3
    lines.append(f"q[k] := {formula(rng, 'R', 2, ['k'], names)} + g[k]*tau[k]")
    return HEADER + "\n".join(lines) + "\n"


def referees_values(text):
    (claim,) = read_claims(text + "q[1] = q[1]\n").claims
    point = {"t": Fraction(TIME)}
    for name, value in DATA.items():
        members = enumerate(value, start=1) if isinstance(value, list) else [("", value)]
        point |= {f"{name}_{at}".rstrip("_"): Fraction(one) for at, one in members}
    nodes = [parse_expression(f"q[{k}]") for k in (1, 2, 3)]
    return [float(value) for value in values_at(claim, 3, nodes, point)]


def check_exports(text, folder):
    (folder / "mine.claims").write_text(text, encoding="utf-8")

    def export(form, plain=False, **options):
        where = {"claims": Path("mine.claims"), "base": folder, "names": "q", "plain": plain}
        return render(OwnExport(format=form, options=LatexOptions(**options), **where))

    for options in ({}, {"expand": True, "columns": 2}):
        all_proved(read_back(export("latex", **options)), at_least=3)
    expected = referees_values(text)
    if np.isfinite(expected).all():
        found = run(export("python")).q(TIME, **DATA)
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.slow] * (seed > 0)) for seed in range(40)]
)
def test_a_generated_file(seed, tmp_path):
    check_exports(claim_file(seed), tmp_path)


@pytest.mark.parametrize(
    "definitions",
    [
        "U[k] := sum(prod(b[i]*exp(M*t), i in I), I in subsets(1..N, k)); q[k] := U[k]/U[k-1]",
        "q[k] := k*t + ln(10^20) + sqrt(10^21 + 1)/10^10 + ln(10^400 + 1)",
    ],
)
def test_a_constant_factor_in_a_product_and_large_numbers(definitions, tmp_path):
    check_exports(HEADER + definitions.replace("; ", "\n") + "\n", tmp_path)
