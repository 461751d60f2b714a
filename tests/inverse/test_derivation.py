"""What a derivation keeps, checked by plain SymPy and by the forward problem in floating point."""

import pickle
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from sympy.core.function import AppliedUndef

import peakonsym as ps
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.selection import make_train
from peakonsym.equations.symbols import z
from peakonsym.export.latex import derivation_to_latex
from peakonsym.inverse.derivation import MAX_N, derive_train
from peakonsym.inverse.method.named_sums import is_determinant

NAMES = ("ch", "dp", "novikov", "gx", "mch")
SMALL = [(name, n) for name in NAMES for n in (1, 2, 3) if (name, n) != ("gx", 1)]
SMALL += [("gx", 4), ("mch", 4)]
WALKTHROUGHS = Path(__file__).parents[2] / "derivations"


@pytest.mark.parametrize(("name", "n"), SMALL)
def test_small_trains_are_derived_and_proved(derive, name, n):
    derivation = derive(name, n)
    assert (derivation.verdict.verdict, derivation.verdict.n) == ("proved", n)
    assert len(derivation.steps) == 4
    items = [item for step in derivation.steps for item in step.items]
    assert all(isinstance(item, str | sympy.Equality) for item in items)
    assert all(system.determinant is not None for system in derivation.linear_systems)


@pytest.mark.slow
@pytest.mark.parametrize("n", range(4, MAX_N + 1))
@pytest.mark.parametrize("name", NAMES)
def test_larger_trains_are_derived_up_to_the_limit(name, n):
    derived = derive_train(make_train(name, n))
    assert derived.verdict.verdict == "proved"
    assert len(derived.steps) == 4
    if n >= 6:
        assert any("quoted" in line for line in derived.verdict.rests_on) == (name != "mch")


@pytest.mark.parametrize("name", NAMES)
def test_the_product_is_that_of_its_factors(derive, name):
    derivation = derive(name, 2)
    assert (
        (sympy.prod(derivation.transfer_matrices) - derivation.transfer_product)
        .expand()
        .is_zero_matrix
    )


@pytest.mark.parametrize(("name", "n"), [*((name, 3) for name in NAMES), ("gx", 4), ("mch", 4)])
def test_the_solution_has_the_weyl_functions_it_was_derived_from(derive, name, n):
    """The forward problem, from the peakons at t = 0.3 to the residues at that time."""
    derivation, train = derive(name, n), make_train(name, n)
    solution = derivation.solution
    values = {symbol: 0.7 + 0.45 * at for at, symbol in enumerate(train.symbols)}
    at_time = {**values, solution.t: sympy.Float(0.3)}
    peakons = {
        sympy.Symbol(f"{letter}_{site}", real=True): formula.xreplace(at_time)
        for letter, formulas in (("x", solution.x), ("m", solution.m))
        for site, formula in enumerate(formulas, 1)
    }
    string = {symbol: value.xreplace(peakons) for symbol, value in derivation.string_data.items()}
    for function, quotient in derivation.weyl_functions.items():
        expansion = derivation.partial_fractions[function].xreplace(train.advanced())
        for point in (0.1, 5.9):
            found = quotient.xreplace({**string, z: point})
            assert float(found) == pytest.approx(float(expansion.xreplace({**at_time, z: point})))


@pytest.mark.parametrize("name", NAMES)
def test_each_named_determinant_is_that_of_the_matrix_shown(derive, name):
    derivation, train = derive(name, 3), make_train(name, 3)
    spectral = train.equation.spectral
    values = {symbol: sympy.Rational(3 + 4 * at, 5) for at, symbol in enumerate(train.symbols)}
    poles = [
        [(sympy.S.Zero, weyl.pole_at_zero)] * bool(weyl.pole_at_zero)
        + [(values[node], values[jet[0]]) for node, jet in zip(m.nodes, m.weights, strict=True)]
        for weyl, m in zip(spectral.weyl, train.measures, strict=True)
    ]
    masses = enumerate(train.parameters.get("m", ()), 1)
    points = {sympy.Symbol(f"z_{site}"): -1 / values[mass] ** 2 for site, mass in masses}

    def value(atom):
        if atom.name == "W":
            return derivation.partial_fractions["W"].xreplace({**values, z: points[atom.args[0]]})
        if atom.name != "I":
            return sum(a * y ** atom.args[0] for y, a in poles[atom.name == "beta"])
        i, j = atom.args[0] + spectral.bimoment_shift, atom.args[1]
        return sum(a * b * y**i * w**j / (y + w) for y, a in poles[0] if y for w, b in poles[-1])

    for system in derivation.linear_systems:
        entries = {atom: value(atom) for atom in system.matrix.atoms(AppliedUndef)}
        numbers = system.matrix.xreplace(entries).xreplace(points)
        assert numbers.det() == train.written_out(system.determinant).xreplace(values) != 0


def test_the_dp_system_is_3_28_with_one_half_in_the_corner(derive):
    I, alpha = sympy.Function("I"), sympy.Function("alpha")
    systems = derive("dp", 2).linear_systems
    assert [system.level for system in systems] == [1, 2, 3]
    assert systems[1].matrix.tolist() == [[I(0, 0) + sympy.S.Half, I(0, 1)], [I(1, 0), I(1, 1)]]
    assert list(systems[1].right) == [alpha(0), alpha(1)]


def test_the_expanded_determinant_formulas_notice_a_wrong_kernel(monkeypatch):
    cases = [(Kernel.HANKEL, (3,)), (Kernel.PFAFFIAN, (3,)), (Kernel.CAUCHY, (2, 1))]
    assert all(is_determinant(*case) for case in cases)
    right = Kernel.pair
    monkeypatch.setattr(Kernel, "pair", lambda *arguments: -right(*arguments))
    assert not any(is_determinant.__wrapped__(*case) for case in cases)


def test_a_derivation_survives_pickling(derive):
    derivation = derive("gx", 3)
    copy = pickle.loads(pickle.dumps(ps.Derivation(derivation._derived)))
    assert copy.weyl_functions == derivation.weyl_functions


def test_a_notebook_gets_displays_and_the_verdict(derive):
    text = derive("ch", 2)._repr_markdown_()
    assert r"\begin{pmatrix}" in text and "$$" in text and "proved: ch_2" in text


@pytest.mark.slow
def test_the_steps_compile(derive, tmp_path, require_tool):
    require_tool("pdflatex")
    sections = "\n".join(derivation_to_latex(derive(name, 3).steps) for name in NAMES)
    document = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{sections}"
    (tmp_path / "steps.tex").write_text(document + "\n\\end{document}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "steps.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout


@pytest.mark.parametrize(
    "selection", [{"layout": "uuv"}, {"n": 2, "antiresonant": True}, {"n": MAX_N + 1}]
)
def test_trains_without_a_derivation_are_refused(selection):
    with pytest.raises(ps.InputError, match=r"no derivation|past the limit"):
        derive_train(make_train("gx" if "layout" in selection else "dp", **selection))


@pytest.mark.parametrize("name", NAMES)
def test_the_walkthroughs_run(derive, capsys, name):
    runpy.run_path(str(WALKTHROUGHS / f"{name}.py"))
    assert f"proved: {name}_" in capsys.readouterr().out


@pytest.mark.slow
def test_a_script_with_no_main_guard_can_derive():
    run = subprocess.run([sys.executable, WALKTHROUGHS / "ch.py"], capture_output=True, check=True)
    assert b"proved: ch_2" in run.stdout


def test_each_component_s_site_matrix_has_its_own_name():
    first, *_ = derive_train(make_train("gx", 3)).steps
    shown = {str(item.lhs): item.rhs for item in first.items if not isinstance(item, str)}
    assert shown["G_k"] != shown["H_k"]
    assert str(shown["Phi"]).startswith("L_3*G_3*L_2*H_2*L_1*G_1*L_0")
