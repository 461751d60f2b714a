"""How long `peakonsym proofread` takes, and how many planted misprints it finds.

`python -m benchmarks.proofreading paper.tex` plants misprints in that manuscript instead.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import peakonsym as ps
from benchmarks import harness
from benchmarks.proofs import BASELINE
from peakonsym.proofreading.findings import DisplayFinding

NOTES = Path(__file__).parents[1] / "tests" / "data" / "proofreading"
ROUNDS = 6  # each plants a misprint in every sixth display that is proved
_END = re.compile(r"\\end\{(?:equation|align|gather|multline)\*?\}|\\\]|\\ee\b")
_SLIP = re.compile(r"\\(?:label|begin|end|eqref)\{[^}]*\}|(?P<slip>(?<=[\w})] )[+-](?= )|[1-8])")


def long_note(copies: int) -> str:
    """The two notes of the tests, 32 displays in all, as often as asked and with labels apart."""
    notes = [path.read_text().partition("\\begin{document}") for path in sorted(NOTES.iterdir())]
    body = "".join(text.replace("\\end{document}", "") for _, _, text in notes)
    bodies = (re.sub(r"(\\(?:label|eqref)\{)", rf"\g<1>{at}:", body) for at in range(copies))
    macros = "".join(preamble.partition("\n")[2] for preamble, _, _ in notes)
    return (
        f"\\documentclass{{amsart}}\n{macros}\\begin{{document}}{''.join(bodies)}\\end{{document}}"
    )


def rows(folder: Path, unit: float) -> Iterator[tuple[str, ...]]:
    for copies, target in ((1, "10 units"), (13, "150 units, 2 GB")):
        (folder / "note.tex").write_text(long_note(copies))
        run = harness.peakonsym("proofread", str(folder / "note.tex"), expect=1)
        counts = next(line for line in run.output.splitlines() if " displays: " in line)
        yield counts, target, f"{run.seconds / unit:.1f}", f"{run.megabytes:.0f} MB"


def planted(text: str, displays: Sequence[DisplayFinding], seed: int) -> str:
    """The text with one sign exchanged, or one digit raised by 1, in each of these displays."""
    choose, lines = random.Random(seed).choice, text.split("\n")
    for display in displays:
        start = sum(len(line) + 1 for line in lines[: display.line - 1])
        end = _END.search(text, start)
        found = _SLIP.finditer(text, start, end.start() if end else start)
        if slips := [match for match in found if match["slip"]]:
            slip = choose(slips)
            new = {"+": "-", "-": "+"}.get(slip[0]) or str(int(slip[0]) + 1)
            text = text[: slip.start()] + new + text[slip.end() :]
    return text


def outcome(before: DisplayFinding, after: DisplayFinding) -> str:
    """A repair is right if it gives back both sides of a formula as the display first had them."""
    if after.repair is None:
        return after.status
    sides = after.repair.plain.split(" = ")
    is_right = any(all(side in formula for side in sides) for formula in before.reading)
    return "suspect, with the right repair" if is_right else "suspect, with another repair"


def plant(path: Path) -> None:
    text, found = path.read_text(), ps.proofread(path, jobs=2)
    proved, counts = [each for each in found if each.status == "proved"], Counter[str]()
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, path.name)
        for turn in range(ROUNDS):
            copy.write_text(planted(text, proved[turn::ROUNDS], turn))
            pairs = zip(found, ps.proofread(copy, jobs=2), strict=True)
            counts.update(outcome(old, new) for old, new in pairs if old in proved[turn::ROUNDS])
    table = ((name, str(count)) for name, count in counts.most_common())
    harness.print_table(f"Misprints planted in {path.name}", ("outcome", "displays"), table)


def main() -> None:
    unit = float(harness.python("-c", BASELINE).output)
    with tempfile.TemporaryDirectory() as folder:
        header = ("note", "target", "units", "memory")
        harness.print_table(
            f"Proofreading, in units of {unit:.2f} s", header, rows(Path(folder), unit)
        )


if __name__ == "__main__":
    plant(Path(sys.argv[1])) if sys.argv[1:] else main()
