"""Run every check in this folder, and compare docs/survey.md with them. `--write` updates it.

A line of a .claims file proves the equations whose numbers are in the comment at its end. A script
proves those that begin the names of the verdicts from its `checks()`. unproved.toml has the rest.
"""

import re
import runpy
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from peakonsym.claims.running.checker import check_paths
from peakonsym.proof.verdict import Verdict

FOLDER = Path(__file__).resolve().parent
PAGE = FOLDER.parent / "docs" / "survey.md"
LAST_IN_SECTION = (22, 89, 49, 17, 23, 47, 20)
CORRECTED = {(2, 83), (2, 85), (2, 87), (2, 89), (3, 28), (3, 34), (3, 35), (5, 21)}

Number = tuple[int, int]
Credit = tuple[Number, str, int | str | None]  # an equation, a file that proves it, and at which N

HEAD = """\
# What is proved of the survey

Of the {total} numbered equations of [the survey](../README.md#the-survey), {proved} are proved
by the files in `derivations/`. Search a file for an equation's number to find the claim.

    peakonsym check derivations                  # the .claims files
    python derivations/lax_pairs.py              # one script
    python derivations/survey_table.py --write   # all of them; it writes this page

A number stands for all its parts, as (2.52) does for (2.52a) to (2.52c). A formula marked
*corrected* is proved in the form that the [errata](errata.md) give. A file's N is the range that it
covers; where there is none, the statement has no N.

## Proved

| equation | proved by |
|---|---|
"""
TAIL = """
The files in `derivations/own_systems/` state other systems, as an author would: the Toda lattice,
the b-family, Hunter–Saxton and others. The files above also prove results that have no number: the
Canada Day theorem, the Lax matrices, the constants of motion and their involution, the Pfaffian
forms, the relation between the Weyl functions of Geng–Xue, and that no three Camassa–Holm peakons
collide at once.

## Not proved

| equations | why |
|---|---|
"""


def numbers_in(text: str) -> list[Number]:
    """The equation numbers that a name or a comment begins with."""
    start = re.match(r"(?:\s*\(\d\.\d+\))*", text)[0]
    return [(int(section), int(at)) for section, at in re.findall(r"(\d)\.(\d+)", start)]


def run_checks(folder: Path) -> Iterator[tuple[str, str, Verdict]]:
    """Each verdict, with its file's name and the text that says which equations it proves."""
    for verdict in check_paths(sorted(folder.glob("*.claims"))):
        path = Path(verdict.location.file)
        line = path.read_text(encoding="utf-8").split("\n")[verdict.location.line - 1]
        yield path.name, line.partition("#")[2], verdict
    for path in sorted(folder.glob("*.py")):
        if re.search(r"^def checks\(", path.read_text(encoding="utf-8"), re.MULTILINE):
            for verdict in runpy.run_path(str(path))["checks"]():
                yield path.name, verdict.name, verdict


def credits(folder: Path) -> Iterator[Credit]:
    for file, text, verdict in run_checks(folder):
        if not verdict:
            raise SystemExit(f"{file}: {verdict}")
        if "the range is empty" not in verdict.reason:
            yield from ((number, file, verdict.n) for number in numbers_in(text))


def unproved(folder: Path) -> dict[str, list[Number]]:
    groups = tomllib.loads((folder / "unproved.toml").read_text(encoding="utf-8"))["group"]
    return {
        group["reason"]: numbers_in("".join(f"({each})" for each in group["numbers"].split()))
        for group in groups
    }


def require_each_once(numbers: list[Number]) -> None:
    everything = {
        (section, at)
        for section, last in enumerate(LAST_IN_SECTION, 1)
        for at in range(1, last + 1)
    }
    for complaint, found in (
        ("neither proved nor in unproved.toml", everything - set(numbers)),
        ("not in the survey", set(numbers) - everything),
        ("accounted for twice", {number for number in numbers if numbers.count(number) > 1}),
    ):
        if found:
            raise SystemExit(f"{complaint}: {listed(found)}")


def render(proofs: Iterable[Credit], reasons: dict[str, list[Number]]) -> str:
    sizes: dict[Number, dict[str, set]] = defaultdict(lambda: defaultdict(set))
    for number, file, n in proofs:
        sizes[number][file].add(n)
    require_each_once([*sizes, *(number for group in reasons.values() for number in group)])
    cells = {
        number: "; ".join(
            f"[{file}](../derivations/{file}){covered(ns)}" for file, ns in sorted(files.items())
        )
        + (", *corrected*" if number in CORRECTED else "")
        for number, files in sorted(sizes.items())
    }
    rows = (f"| {listed(run)} | {cell} |\n" for cell, run in groupby(cells, key=cells.get))
    gaps = (f"| {listed(group)} | {reason} |\n" for reason, group in reasons.items())
    head = HEAD.format(total=sum(LAST_IN_SECTION), proved=len(cells))
    return "".join([head, *rows, TAIL, *gaps])


def covered(sizes: set) -> str:
    if "all" in sizes:
        return ", every N"
    ns = sorted(sizes - {None})
    if len(ns) > 2 and ns == [*range(ns[0], ns[-1] + 1)]:
        return f", N = {ns[0]}..{ns[-1]}"
    return f", N = {', '.join(map(str, ns))}" if ns else ""


def listed(numbers: Iterable[Number]) -> str:
    return ", ".join(f"({section}.{at})" for section, at in sorted(numbers))


def main() -> None:
    page = render(credits(FOLDER), unproved(FOLDER))
    if sys.argv[1:] == ["--write"]:
        PAGE.write_text(page, encoding="utf-8")
    elif PAGE.read_text(encoding="utf-8") != page:
        raise SystemExit("docs/survey.md is stale: run python derivations/survey_table.py --write")


if __name__ == "__main__":
    main()
