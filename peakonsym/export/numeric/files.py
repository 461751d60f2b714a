"""Fill the MATLAB and C templates for one train."""

import textwrap
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

import sympy

from peakonsym._errors import InputError
from peakonsym.algebra.sums.subsets import Kernel
from peakonsym.equations.train import KINDS, Train
from peakonsym.export.keywords import keywords
from peakonsym.export.numeric.calls import Calls
from peakonsym.export.numeric.constants import Wide, doublings, exact_value
from peakonsym.export.numeric.names import function_name, with_name
from peakonsym.export.python.printer import source
from peakonsym.export.subject import Subject
from peakonsym.export.terms import has_simple_spectrum
from peakonsym.export.text import WIDTH, fill, one_line

_TITLES = {"matlab": "MATLAB", "c": "C"}
_ARGUMENTS = {"m": "mass"}  # m is taken by the result


def check_train(train: Train, language: str) -> None:
    if not has_simple_spectrum(train):
        raise InputError(
            f"{_TITLES[language]} is written only for simple real eigenvalues; for repeated or "
            "antiresonant ones, use the format python"
        )


def to_numeric(subject: Subject, language: str, stem: str | None = None) -> str:
    """The text of a file in the language "matlab" or "c". `stem` is its name without the suffix."""
    train = subject.train
    check_train(train, language)
    calls, first = Calls(train), int(language == "matlab")
    entries = _entries(train, "{}({})" if first else "{}[{}]", first)
    context = {
        "subject": subject,
        "train": train,
        "calls": calls,
        "keywords": [] if subject.data else keywords(subject),
        "argument": lambda name: _ARGUMENTS.get(name, name),
        "spectral": [kind[::2] for kind in KINDS[: len(train.measures)]],
        "increasing": [] if subject.data else [[*map(entries.get, p)] for p in train.constraints],
        "cauchy": Kernel.CAUCHY,
        "doublings": doublings,
        "statement": partial(_statement, " ..." if first else ""),
    }
    if subject.data is None:
        values = [f"number({source(each, entries)})" for each in calls.constants]
    else:
        _check_no_cancellation(subject, language)
        exact = partial(exact_value, subject.data)
        values = [f"scaled({Wide.of(exact(each))})" for each in calls.constants]
        context["built_in"] = _built_in(calls, exact, subject.speed)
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


def _built_in(calls: Calls, exact: Any, speed: Fraction) -> dict[str, list[Any]]:
    nodes = [*map(exact, calls.nodes)]
    pairs = combinations(enumerate(nodes), 2)
    return {
        "nodes": [*map(Wide.of, nodes)],
        "residues": [Wide.of(exact(residue)) for residue in calls.residues],
        "speeds": [doublings(speed / node) for node in nodes],
        "gaps": [(i, j, Wide.of(y - z)) for (i, y), (j, z) in pairs],
    }


def _check_no_cancellation(subject: Subject, language: str) -> None:
    """Where each wave has one sign, so have the terms of each sum, and doubles suffice."""
    assert subject.data is not None
    sites = zip(subject.train.layout, subject.data.m, strict=True)
    signs = {(wave, amplitude > 0) for wave, amplitude in sites}
    if len(signs) > len(set(subject.train.layout)):
        raise InputError(
            "with peakons and antipeakons together the sums cancel, and doubles cannot keep an "
            f"error of 1e-12, so these data are not built into {_TITLES[language]}. The format "
            "python takes them. Or export without the data, and pass the parameters that "
            "`peakonsym solve --spectrum` prints, which loses digits near a collision"
        )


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
