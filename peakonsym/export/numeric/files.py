"""Fill the MATLAB and C templates for one train."""

import math
import textwrap
from collections.abc import Sequence
from functools import partial

import sympy

from peakonsym._errors import InputError
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.train import KINDS, Train
from peakonsym.export.keywords import keywords
from peakonsym.export.numeric.calls import Calls
from peakonsym.export.numeric.constants import BuiltInNumbers, doublings, exponential_constants
from peakonsym.export.numeric.names import function_name, with_name
from peakonsym.export.python.printer import source
from peakonsym.export.subject import Subject
from peakonsym.export.terms import has_simple_spectrum
from peakonsym.export.text import WIDTH, fill, one_line

_TITLES = {"matlab": "MATLAB", "c": "C"}
_ARGUMENTS = {"m": "mass"}  # m is taken by the result


def check_train(train: Train, language: str, has_data: bool = False) -> None:
    """Antiresonant pairs are written only with initial data built in."""
    repeated = any(len(jet) > 1 for measure in train.measures for jet in measure.weights)
    if repeated or not (has_data or has_simple_spectrum(train)):
        kind = "simple" if has_data else "simple real"
        others = "repeated" if has_data else "repeated or antiresonant"
        raise InputError(
            f"{_TITLES[language]} is written only for {kind} eigenvalues; for {others} ones, use "
            "the format python"
        )


def has_both_signs(layout: str, amplitudes: Sequence[float]) -> bool:
    """Whether a wave has a peakon and an antipeakon. If none has, the sums' terms have one sign."""
    signs = {(wave, amplitude > 0) for wave, amplitude in zip(layout, amplitudes, strict=True)}
    return len(signs) > len(set(layout))


def to_numeric(subject: Subject, language: str, stem: str | None = None) -> str:
    """The text of a file in the language "matlab" or "c". `stem` is its name without the suffix."""
    train = subject.train
    check_train(train, language, subject.data is not None)
    twofold = subject.data is not None and has_both_signs(train.layout, subject.data.m)
    calls, first = Calls(train, twofold), int(language == "matlab")
    entries = _entries(train, "{}({})" if first else "{}[{}]", first)
    context = {
        "subject": subject,
        "train": train,
        "calls": calls,
        "keywords": [] if subject.data else keywords(subject),
        "argument": lambda name: _ARGUMENTS.get(name, name),
        "spectral": [kind[::2] for kind in KINDS[: len(train.measures)]],
        "increasing": [] if subject.data else [[*map(entries.get, p)] for p in train.constraints],
        "twofold": twofold,
        "stack": _stack(calls),
        "cauchy": Kernel.CAUCHY,
        "doublings": doublings,
        "statement": partial(_statement, " ..." if first else ""),
    }
    if subject.data is None:
        values = [f"number({source(each, entries)})" for each in calls.constants]
    else:
        built_in = BuiltInNumbers(calls, subject.data, subject.speed)
        values = [*map(built_in.text, calls.constants)]
        context |= {"built_in": built_in, **exponential_constants()}
    context["constants"] = [*zip(map(calls.names.get, calls.constants), values, strict=True)]
    name = function_name(stem or train.name, language)
    manual = fill(__package__, "manual.j2", name=name, language=language, **context)
    code = with_name(fill(__package__, f"{language}.j2", **context), name)
    if language == "c":
        return f"{_c_comment(manual, subject.command)}\n{code}"
    lines = [*manual.splitlines(), f"    {one_line(subject.command)}"]
    signature, rest = code.split("\n", 1)
    return "\n".join([signature, *(f"% {line}".rstrip() for line in lines), rest])


def _entries(train: Train, pattern: str, first: int) -> dict[sympy.Expr, str]:
    """Each parameter as the function's body refers to it, such as sigma[0]."""
    entries: dict[sympy.Expr, str] = {}
    for keyword, symbols in train.parameters.items():
        name = _ARGUMENTS.get(keyword, keyword)
        if isinstance(symbols, tuple):
            entries |= {each: pattern.format(name, at) for at, each in enumerate(symbols, first)}
        else:
            entries[symbols] = name
    return entries


def _stack(calls: Calls) -> int:
    """A bound in kB: the arrays over the subsets, the tables of pairs, and the formulas' values."""
    size, kinds = 40 if calls.twofold else 16, len(calls.train.measures)
    arrays = 1 + kinds + 2 * bool(calls.labels) + bool(calls.family.divisor)
    subsets = 2 ** len(calls.nodes) * (arrays * size + 12)
    return 10 * math.ceil((subsets + size * (200 + 100 * calls.train.n)) / 10_000)


def _statement(continuation: str, text: str, indent: int) -> str:
    """A statement in lines that fit, broken after commas."""
    glued = text.replace(" ", "\0").replace(",\0", ", ")
    lines = textwrap.wrap(
        glued,
        WIDTH - len(continuation),
        initial_indent=" " * indent,
        subsequent_indent=" " * (indent + 4),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return f"{continuation}\n".join(lines).replace("\0", " ")


def _c_comment(manual: str, command: str) -> str:
    """Nothing in a user's text may end the comment, open another, or form a trigraph."""
    lines = [*manual.splitlines(), f"    {one_line(command)}"]
    text = "\n".join(f" * {line}".rstrip() for line in lines)
    for harmful in ("*/", "/*", "??"):
        while harmful in text:
            text = text.replace(harmful, "\\".join(harmful))
    return f"/*\n{text}\n */\n"
