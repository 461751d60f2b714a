"""All that was read from one file: its claims, what it takes as given, and its errors."""

from dataclasses import dataclass, field

from peakonsym.claims.reading.namespace import Namespace
from peakonsym.language.places import Location, ReadError
from peakonsym.language.records import Assumption, Claim, Definition
from peakonsym.proof.verdict import Verdict


@dataclass
class Document:
    """One file with all that it includes. Each definition in `must_use` needs a claim.

    `definitions` includes the ODEs. For a claim file, `sections` has what was in force at the end
    of the lines under each `equation:`.
    """

    claims: list[Claim] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    assumptions: list[Assumption] = field(default_factory=list)
    errors: list[Verdict] = field(default_factory=list)
    must_use: list[Definition] = field(default_factory=list)
    sections: list[Namespace] = field(default_factory=list)

    def refuse(self, error: ReadError, label: str = "") -> None:
        self.errors.append(error_verdict(error, label))


def error_verdict(error: ReadError, label: str = "") -> Verdict:
    name, _, reason = str(error).partition("\n")
    location = Location(error.place.file, error.place.line, label) if error.place.file else None
    return Verdict(
        name=name, equation=None, n=None, verdict="error", reason=reason, location=location
    )
