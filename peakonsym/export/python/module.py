"""The default module: a train's formulas, on a runtime that neither overflows nor loses digits."""

import ast
import json
import re
from collections.abc import Iterator, Sequence
from importlib import resources
from typing import Any

import sympy

from peakonsym.export.keywords import keywords
from peakonsym.export.python.formulas import FormulaSources
from peakonsym.export.python.printer import INDENT, packed, source
from peakonsym.export.subject import Subject
from peakonsym.export.text import fill, paragraph, verbatim  # noqa: F401

SHARED_FILE = "_peakon_runtime.py"
_DIGITS_IN_A_LINE = 70

# Everything that a module or its runtime may import, in the order in which it is written.
_IMPORTS = (
    *("decimal", "functools", "importlib.util", "itertools", "math", "operator"),
    *("collections.abc: Callable Mapping Sequence", "decimal: Decimal", "fractions: Fraction"),
    *("pathlib: Path", "typing: Any"),
)


def to_python(subject: Subject, shared_depth: int | None = None) -> str:
    """The text of a module that evaluates the train.

    It stands alone, unless `shared_depth` says how many folders above it the shared runtime lies.
    """
    train, formulas = subject.train, FormulaSources(subject.train)
    adder = "moments" if formulas.is_degenerate else "subsets"
    alone = shared_depth is None
    code = fill(
        __package__,
        "formulas.py.j2",
        subject=subject,
        equation=train.equation,
        formulas=formulas,
        keywords=[] if subject.data else keywords(subject),
        facts=[*_facts(subject, formulas)],
        data=_data(subject),
        runtime=_runtime(["evaluation", adder, "parameters", "arithmetic"]) if alone else "",
        shared=None if alone else (SHARED_FILE, shared_depth),
        packed=packed,
        source=source,
    )
    docstring = fill(
        __package__,
        "docstring.j2",
        subject=subject,
        train=train,
        keywords=keywords(subject),
        names=formulas.names,
    )
    return f"{docstring}\n{_imports(code)}\n{code}"


def shared_runtime() -> str:
    """The text of the file that the modules of one folder share."""
    code = _runtime(["evaluation", "subsets", "moments", "parameters", "arithmetic"])
    summary = '"""The arithmetic that the generated modules in this folder share."""'
    types = "Floats = NDArray[np.float64]\nNumber = Any  # one value for each time"
    return f"{summary}\n\n{_imports(code)}\n{types}\n\n\n{code}\n"


def _runtime(parts: Sequence[str]) -> str:
    """The files of the runtime without their imports, each under its docstring as a heading."""
    sections = []
    for part in parts:
        text = (resources.files(__package__) / "runtime" / f"{part}.py").read_text("utf-8")
        tree = ast.parse(text)
        imports = [node for node in tree.body if isinstance(node, ast.Import | ast.ImportFrom)]
        lines = text.splitlines()[imports[-1].end_lineno :]
        code = "\n".join(line for line in lines if not line.startswith(("Floats =", "Number =")))
        sections.append(f"# {ast.get_docstring(tree)}\n\n\n{code.strip()}")
    return "\n\n\n".join(sections)


def _imports(code: str) -> str:
    words = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
    lines = ["from __future__ import annotations", ""]
    for module, _, names in (entry.partition(": ") for entry in _IMPORTS):
        if used := [name for name in names.split() if name in words]:
            lines.append(f"from {module} import {', '.join(used)}")
        elif not names and module.partition(".")[0] in words:
            lines.append(f"import {module}")
    lines += ["", "import numpy as np", "from numpy.typing import ArrayLike, NDArray", ""]
    return "\n".join(lines)


def _facts(subject: Subject, formulas: FormulaSources) -> Iterator[str]:
    """The arguments of the runtime's `_Solution`, other than those that have their default."""
    train, form = subject.train, formulas.form
    lengths = [f'"{keyword.name}": {keyword.count}' for keyword in keywords(subject)]
    yield "layout=" + ("LAYOUT" if train.equation.has_layouts else '"u" * N')
    yield f"lengths={{{', '.join(lengths)}}}"
    yield from ("sums=_SUMS", "pairs={}" if formulas.is_degenerate else "pairs=_PAIRS")
    yield from ("X=_positions", "M=_amplitudes")
    optional: dict[str, Any] = {
        "tails": formulas.tails and "_tails",
        "curve": formulas.characteristic and "_characteristic",
        "power": form.power != 1 and form.power,
        "rate": form.rate != 1 and (form.rate.numerator, form.rate.denominator),
        "alpha": subject.alpha != 1 and subject.alpha.as_integer_ratio(),
        "can_collide": formulas.can_collide,
        "multiplicities": formulas.is_degenerate and "MULTIPLICITIES",
    }
    if data := subject.data:
        times = re.sub("inf", "np.inf", str(data.times))
        optional |= {"data": "_DATA", "digits": data.digits, "times": times}
    else:
        optional["never_opposite"] = formulas.never_opposite and json.dumps(formulas.never_opposite)
    yield from (f"{name}={value}" for name, value in optional.items() if value)
    if train.equation.has_layouts and not train.stands_still and not data:
        pairs = [" ".join(formulas.names[symbol] for symbol in pair) for pair in train.constraints]
        rows = [re.sub(r"(\w+)\[(\d+)]", r'"\1", \2', pair.replace(" ", ", ")) for pair in pairs]
        first, *rest = [f"({row})" for row in rows] or [""]
        yield from f"increasing=[{'|'.join([first, *rest])}]".split("|")


def _data(subject: Subject) -> list[str]:
    """The lines of the dictionary of built-in parameters."""
    if subject.data is None:
        return []
    lines = []
    for name, symbols in subject.train.parameters.items():
        lines.append(f'"{name}": [')
        for symbol in sympy.flatten([symbols]):
            real, imag = subject.data.values[symbol]
            value = _literal(real)
            if imag != "0":
                value = ["(", *(INDENT + line for line in value + _literal(imag)), "),"]
            lines += [INDENT + line for line in value]
        lines.append("],")
    return lines


def _literal(digits: str) -> list[str]:
    """The digits as a string in a list, in as many lines as they need."""
    starts = range(0, len(digits), _DIGITS_IN_A_LINE)
    lines = [f'"{digits[start : start + _DIGITS_IN_A_LINE]}"' for start in starts]
    return ["(", *(INDENT + line for line in lines), "),"] if lines[1:] else [lines[0] + ","]
