"""Write the proofs of an author's claims for every N as one script for Maxima."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import PurePath

from peakonsym._errors import UndecidedError
from peakonsym.claims.every_n.deciding import proofs_of
from peakonsym.claims.every_n.source import NotPrintable, comparison, source_lines
from peakonsym.language.printing import show
from peakonsym.language.records import Claim
from peakonsym.proof.every_n.maxima.printer import TreePrinter
from peakonsym.proof.every_n.maxima.script import Section, claim_section, script
from peakonsym.proof.every_n.rules.sums.regions import Unproved


def certificate_of(claims: Iterable[Claim]) -> tuple[str | None, list[str]]:
    """The script for claims that are proved for every N, and a line for each that it leaves out.

    There is no script if all are left out.
    """
    sections: list[Section] = []
    left_out = []
    for claim in claims:
        try:
            sections += list(_sections(claim))
        except (Unproved, UndecidedError) as obstacle:
            place = f"{claim.location.file}:{claim.location.line}"
            left_out.append(f"{place}: Maxima cannot replay the proof of this claim: {obstacle}")
    return script(sections) if sections else None, left_out


def _sections(claim: Claim) -> Iterator[Section]:
    """An index with a fixed range has a proof, and so a section, for each of its values."""
    place = f"{PurePath(claim.location.file).name}:{claim.location.line}"
    quotation = [
        *(case.text for case in claim.definitions),
        *(f"assume: {one.text}" for one in claim.assumptions),
        show(claim.statement),
    ]
    for proof, origin in proofs_of(claim):
        text, fixed = (
            TreePrinter(),
            [f"{k} = {at}" for k, at in origin.indices.items() if at.is_Integer],
        )
        source: tuple[Sequence[str], Sequence[str]] = (), ()
        with suppress(NotPrintable, UndecidedError):
            smallest = proof.claim.system.smallest_n
            source = source_lines(claim, origin, text), [comparison(claim, origin, text, smallest)]
        yield claim_section(", ".join([place, *fixed]), proof, text, quotation, *source)
