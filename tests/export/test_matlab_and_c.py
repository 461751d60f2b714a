"""MATLAB and C against `solve`, and what they do with bad parameters and awkward names."""

import re

import numpy as np
import pytest

import peakonsym as ps
from peakonsym.export.numeric.names import MATLAB_FUNCTIONS
from peakonsym.export.request import Export, Presentation, checked_text
from tests.export.languages import (
    GCC,
    TIMES,
    certified,
    compiled,
    error,
    exactly,
    exported,
    in_c,
    in_octave,
    near_the_sites,
    octave,
)

CLOSE = [1, 1 + 2**-40, 1 + 3e-6, 0.3, 0.3000001, 7]
SPREAD = [1e-6, 3e-4, 0.1, 5, 2e3, 1e6]
FAR = [1e-250, 3, 1e200, 0.5, 1e-3, 7e90]
GX = {"lam": [1, 1 + 1e-7, 3], "a": [1, 2, 1e-30], "mu": [2, 1], "b": [1e5, 1]}
CASES = {
    "ch": ("ch", {"n": 6}, {"lam": CLOSE, "a": [1, 2, 3, 4, 5, 6]}),
    "dp": ("dp", {"n": 4}, {"lam": [*SPREAD[::2], 0.11], "a": [1e6, 1e3, 1, 2]}),
    "novikov": ("novikov", {"n": 3}, {"lam": CLOSE[1:4], "a": FAR[:3]}),
    "gx": ("gx", {"n": 6}, GX | {"sigma": [2], "tau": [0.5]}),
    "mch": ("mch", {"n": 3}, None),
}
MORE = {
    **{
        f"{name}-{n}-{kind}": (name, {"n": n}, {"lam": lam[:n], "a": a[:n]})
        for name in ("ch", "dp", "novikov")
        for n, kind, lam, a in (
            (1, "one", CLOSE, FAR),
            (2, "close", CLOSE, [1, 2]),
            (6, "close", CLOSE, FAR[::-1]),
            (6, "spread", SPREAD, [1e9, 1e6, 1e3, 1, 1e-3, 1e-6]),
        )
    },
    "gx-groups": (
        "gx",
        {"layout": "uuuvvu"},
        {"lam": [1], "a": [1], "mu": [2], "b": [3]}
        | {"sigma": [1, 1 + 1e-9, 2, 0.5], "tau": [1e-6, 1e6, 3, 1]},
    ),
    "gx-2": ("gx", {"n": 2}, {"lam": [2], "a": [1], "mu": [], "b": [], "sigma": [1], "tau": [2]}),
    "gx-still": (
        "gx",
        {"layout": "vv"},
        {"lam": [], "a": [], "mu": [], "b": [], "sigma": [1, 2], "tau": [3, 4]},
    ),
    "mch-1": ("mch", {"n": 1}, {"lam": [], "a": [], "m": [2], "c": 3}),
    "mch-6": ("mch", {"n": 6}, None),
}


def reference(equation, choices, parameters):
    """The motion, and those of the usual times at which it exists."""
    if parameters is None:
        x, m = [-9, -8, 0, 1, 8, 9], [1, 1.1, 2, 2.1, 3, 3.1]
        spectrum = ps.evolve(equation, x[: choices["n"]], m[: choices["n"]]).spectrum
        parameters = {name: np.array(values).tolist() for name, values in spectrum.items()}
    exact = {name: exactly(values) for name, values in parameters.items() if np.size(values)}
    motion = ps.evolve(equation, layout=choices.get("layout"), **exact)
    ends = [motion.first_collision(t) if equation == "mch" else None for t in (-1e6, 1e6)]
    first, last = (
        end.time if end else sign * np.inf for end, sign in zip(ends, (-1, 1), strict=True)
    )
    return parameters, motion, [t for t in TIMES if first < t < last]


@pytest.mark.parametrize(
    "case", [*CASES, *(pytest.param(name, marks=pytest.mark.slow) for name in MORE)]
)
def test_both_languages_agree_with_solve(case, tmp_path, require_tool):
    require_tool("gcc")
    require_tool("octave")
    equation, choices, parameters = (CASES | MORE)[case]
    parameters, motion, times = reference(equation, choices, parameters)
    waves, grid = "uv" if equation == "gx" else "u", near_the_sites(motion, times)
    expected = certified(motion, waves, times, grid)
    assert len(times) > 2
    library = compiled(exported(equation, "c", stem="solution", **choices), tmp_path, "solution")
    found = in_c(library, "solution", len(motion.layout), waves, times, parameters, grid)
    assert error(found, expected) < 1e-12
    (tmp_path / "solution.m").write_text(exported(equation, "matlab", stem="solution", **choices))
    assert error(in_octave(tmp_path, "solution", waves, times, parameters, grid), expected) < 1e-12


def test_the_comparison_sees_a_rounded_exponent(tmp_path, require_tool):
    """With t / λ as one double, the wave loses digits at large times."""
    require_tool("gcc")
    parameters, motion, times = reference("ch", {}, {"lam": [1, 1 + 3e-6], "a": [1, 1]})
    text = exported("ch", "c", n=2).replace(
        "fma(t, high, -whole) + t * low", "t * high - whole + 0 * low"
    )
    grid = near_the_sites(motion, times)
    found = in_c(compiled(text, tmp_path, "rounded"), "ch_2", 2, "u", times, parameters, grid)
    assert error(found, certified(motion, "u", times, grid)) > 1e-12


def test_c_gives_nan_for_what_it_cannot_use(tmp_path, require_tool):
    require_tool("gcc")
    library = compiled(exported("dp", "c", n=2), tmp_path, "dp_2")

    def values(t, lam, a):
        return in_c(library, "dp_2", 2, "u", [t], {"lam": lam, "a": a}, [0.0])

    assert np.isfinite(values(-1, [1, -2], [1, 1])).all()
    for t, lam, a in (
        (-0.5, [1, -2], [1, 1]),  # past the collision
        (0, [2, 2], [1, 1]),
        (0, [2, -2], [1, 1]),
        (0, [0, 1], [1, 1]),
        (0, [1, 2], [1, np.nan]),
        (np.inf, [1, 2], [1, 1]),
        (1e20, [1, 2], [1, 1]),
    ):
        assert np.isnan(values(t, lam, a)).all()


HEADERS = "#include <complex.h>\n#include <tgmath.h>\n#include <stdlib.h>\n"
CPP_HEADERS = "#include <complex>\n#include <functional>\nusing namespace std;\n"
DIALECTS = {
    "after complex.h": (HEADERS, GCC),
    "c++": ("", ["g++", "-x", "c++", "-std=c++11", *GCC[2:]]),
    "c++ after its headers": (CPP_HEADERS, ["g++", "-x", "c++", "-std=c++20", *GCC[2:]]),
}
SHAPES = {
    "dp": ("dp", {"n": 2}, {"lam": [1, 2], "a": [1, 3]}),
    "gx": CASES["gx"],
    "mch": ("mch", {"x": "0,1,2", "m": "3,1,2"}, {}),
    "antiresonant": ("dp", {"x": "-5,5", "m": "1,-1"}, {}),
    "complex": ("novikov", {"x": "-1,0,2", "m": "1,-1,1"}, {}),
}


@pytest.mark.parametrize(
    ("dialect", "shape"),
    [
        pytest.param(dialect, shape, marks=[pytest.mark.slow] * (shape != "dp" or "its" in dialect))
        for dialect in DIALECTS
        for shape in SHAPES
    ],
)
def test_the_file_gives_the_same_in_other_dialects(dialect, shape, tmp_path, require_tool):
    (headers, compiler), (equation, choices, parameters) = DIALECTS[dialect], SHAPES[shape]
    require_tool("gcc")
    require_tool(compiler[0])
    text = exported(equation, "c", stem="solution", **choices)
    n = choices.get("n") or choices["x"].count(",") + 1
    libraries = compiled(text, tmp_path, "c"), compiled(headers + text, tmp_path, "other", compiler)
    plain, other = (in_c(each, "solution", n, "u", [0.01], parameters, [0.5]) for each in libraries)
    assert error(other, plain) < 1e-15


@pytest.mark.slow
@pytest.mark.parametrize(
    ("equation", "choices"),
    [
        ("novikov", {"n": 2}),
        ("novikov", {"n": 12}),
        ("gx", {"n": 12}),
        ("mch", {"n": 12}),
        ("novikov", {"x": "0,1,2,3,4,5,6,7", "m": "1,-1,2,1,-2,1,3,1"}),
    ],
)
def test_the_stack_is_within_what_the_file_says(equation, choices, tmp_path, require_tool):
    """No function calls itself, so all frames together bound the stack."""
    require_tool("gcc")
    text = exported(equation, "c", **choices)
    (stated,) = re.findall(r"(\d+) kB", text.replace("\n *", ""))
    for level in ("-O0", "-O2"):
        compiled(
            text, tmp_path, "sized", ["gcc", level, "-fstack-usage", "-dumpdir", f"{tmp_path}/"]
        )
        frames = [line.split("\t") for line in (tmp_path / "sized.su").read_text().splitlines()]
        assert sum(int(size) for _, size, _ in frames) < 1000 * int(stated)


def test_matlab_names_the_cause_of_an_error(tmp_path, require_tool):
    require_tool("octave")
    (tmp_path / "dp_2.m").write_text(exported("dp", "matlab", n=2))
    (tmp_path / "gx_uuv.m").write_text(exported("gx", "matlab", layout="uuv"))
    calls = {
        "dp_2(0, [1 2 3], [1 1])": "lam must have length 2, not 3",
        "dp_2(0, [1 2], 1)": "a must have length 2, not 1",
        "dp_2(0, [1 2])": "give t, lam, a",
        "dp_2(0, [0 2], [1 1])": "lam must not contain 0",
        "dp_2(0, [1i 2], [1 1])": "lam must consist of finite real numbers",
        "dp_2([-2 -0.5], [1 -2], [1 1])": "at t = -0.5 the sites are out of order",
        "[x, m, u] = dp_2(0, [1 2], [1 1])": "the wave needs a grid",
        "gx_uuv(0, 1, 1, [], [], [2 1], [1 3])": "unless sigma(1) < sigma(2)",
        "disp(size(dp_2(zeros(5000, 1), [1; 2], int8([1 1]))))": "5000      2",
    }
    script = "\n".join(f"try, {call}; catch e, disp(e.message); end" for call in calls)
    for line, cause in zip(octave(tmp_path, script).splitlines(), calls.values(), strict=True):
        assert cause in line


@pytest.mark.parametrize(
    ("stem", "name"),
    [("int", "int_"), ("exp", "exp_"), ("total", "total"), ("x", "x"), ("2 é-*", "peakons_2____")],
)
def test_names_and_text_break_nothing_in_c(stem, name, tmp_path, require_tool):
    require_tool("gcc")
    train, text = Export(equation="ch", n=1).train, "*/ /* ??/ \\\n#error λ % **//"
    library = compiled(
        checked_text(train, Presentation(format="c", stem=stem), text), tmp_path, "named"
    )
    found = in_c(library, name, 1, "u", [4], {"lam": [2], "a": [0.5]}, [2.0])
    assert found.tolist() == [pytest.approx([2, 0.5, 0.5])]


def test_names_and_text_break_nothing_in_matlab(tmp_path, require_tool):
    require_tool("octave")
    train, text = Export(equation="dp", n=2).train, "% \n%{\nerror('run') ... \r λ"
    names = {"end": "end_", "lambda": "lambda", "int": "int", "within": "within", "t": "t"}
    for stem, name in names.items():
        code = checked_text(train, Presentation(format="matlab", stem=stem), text)
        (tmp_path / f"{name}.m").write_text(code, encoding="ascii")
    script = "".join(f"disp({name}(0, [1e-3 1e3], [1e3 1e-3])(2));" for name in names.values())
    assert [*map(float, octave(tmp_path, script).split())] == pytest.approx([6.9078] * 5, abs=1e-3)
    with pytest.raises(ps.InputError, match="would hide MATLAB's own sum"):
        Presentation(format="matlab", stem="sum")


def test_every_matlab_function_that_is_called_is_protected():
    texts = [exported("novikov", "matlab", n=2), exported("gx", "matlab", n=3)]
    texts.append(exported("novikov", "matlab", x="0,1", m="1,-1"))
    code = re.sub(r"%.*|'[^'\n]*'", "", "\n".join(texts))
    own = re.findall(r"\w+", " ".join(re.findall(r"^function.*|^.*? = ", code, re.MULTILINE)))
    called = set(re.findall(r"(?<![.\w])([a-z]\w*)\(", code))
    assert {"sum", "log2"} <= called - set(own) <= set(MATLAB_FUNCTIONS.split())


def test_degenerate_spectra_are_refused():
    with pytest.raises(ps.InputError, match="only for simple real eigenvalues"):
        Export(equation="dp", multiplicities=[2], format="c")


@pytest.mark.slow
def test_the_suffix_chooses_the_format_or_earns_a_warning(cli, tmp_path):
    assert "warning" not in cli("export", "ch", "-n", "1", "-o", "ch.m").stderr
    assert (tmp_path / "ch.m").read_text().startswith("function [x, m, u] = ch(t, lam, a, grid)")
    result = cli("export", "ch", "-n", "1", "-o", "ch.f90")
    assert result.returncode == 0
    assert "warning: the suffix '.f90' stands for no format" in result.stderr
    assert "written as latex" in result.stderr
