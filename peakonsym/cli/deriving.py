"""What `peakonsym derive` does in the worker: derive, export, and word the report."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from peakonsym._files import check_writable
from peakonsym.cli.options import read_train
from peakonsym.cli.terminal import Terminal
from peakonsym.equations.train import Train
from peakonsym.inverse.derivation import MAX_N, Derived, derive_train
from peakonsym.inverse.explicit import written_out
from peakonsym.proof.reports import as_record, json_report
from peakonsym.proof.verdict import exit_code

Report = tuple[str, dict[Path, str], int]  # what to print, the files to write, and the exit code

_WIDEST = 100
_WRITTEN_OUT = 2  # the largest N whose formulas fit on a screen with every sum written out


def derive_and_report(
    equation: str, n: str | None, out: Path | None, screen: tuple[int, str] | None
) -> Report:
    """`screen` is the terminal's width and encoding, or None for JSON."""
    train = read_train(equation, n, limit=MAX_N)
    paths = [] if out is None else [out / f"{train.name}{suffix}" for suffix in (".tex", ".py")]
    for path in paths:
        check_writable(path)
    derived = derive_train(train)
    files = dict(zip(paths, _exports(train), strict=True)) if paths else {}
    if screen is None:
        text = json_report([_record(derived, paths)])
    else:
        text = _text(derived, paths, Terminal(min(screen[0], _WIDEST), screen[1]))
    return text, files, exit_code([derived.verdict])


def _exports(train: Train) -> tuple[str, str]:
    from peakonsym.export.latex import LatexOptions
    from peakonsym.export.request import checked_latex, checked_python

    return checked_latex(train, LatexOptions()), checked_python(train)


def _record(derived: Derived, paths: Sequence[Path]) -> dict[str, Any]:
    train = derived.transfer.train
    steps = [
        {
            "title": step.title,
            "items": [
                item if isinstance(item, str) else {"left": str(item.lhs), "right": str(item.rhs)}
                for item in step.items
            ],
        }
        for step in derived.steps
    ]
    formulas = {"x": [*map(str, train.positions)], "m": [*map(str, train.amplitudes)]}
    return {**as_record(derived.verdict), **formulas, "steps": steps, "files": [*map(str, paths)]}


def _text(derived: Derived, paths: Sequence[Path], terminal: Terminal) -> str:
    train, verdict = derived.transfer.train, derived.verdict
    blocks = [terminal.heading(f"The {train.equation.title} equation, N = {train.n}", "=")]
    for number, step in enumerate(derived.steps, 1):
        blocks += [terminal.heading(f"{number}. {step.title}", "-"), *terminal.items(step.items)]
    odes = f"substitution into the ODEs, which `peakonsym verify {train.options} --explain` shows"
    details = [*verdict.details, *(f"rests on: {each}" for each in (*derived.premises, odes))]
    blocks.append("\n".join([verdict.headline, *map(terminal.detail, details)]))
    if train.n <= _WRITTEN_OUT:
        blocks += [
            terminal.heading("The solution, written out", "-"),
            *terminal.items([*written_out(train)]),
        ]
    if paths:
        blocks.append("\n".join(f"wrote {path}" for path in paths))
    return "\n\n".join(blocks)
