"""A request for an author's own formulas, and the check of the file that comes first."""

import re
import shlex
from dataclasses import dataclass, replace
from pathlib import Path

from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym.claims.reading.claim_file import read_claim_file
from peakonsym.claims.reading.documents import Document
from peakonsym.claims.reading.namespace import Namespace
from peakonsym.claims.running.deciding import decide_claim
from peakonsym.claims.settings import check_setting
from peakonsym.export.request import EVERY_N, MAX_N, SUFFIXES, Presentation
from peakonsym.language.characters import ASCII
from peakonsym.language.places import shorten, suggestion
from peakonsym.language.plain import parse_declaration
from peakonsym.language.records import Claim, Definition, key_of
from peakonsym.language.settings import Size
from peakonsym.language.syntax import Interval, Name, number
from peakonsym.proof.verdict import Verdict

SUFFIX = ".claims"


@dataclass(frozen=True, kw_only=True)
class OwnExport(Presentation):
    """`names` is a list such as "q[1..N], H". With no `n`, the file must fix N, or need none.

    With `n` = "all", the definitions are typeset as they stand, and N stays a letter.
    """

    claims: Path
    names: str
    n: Size = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.format not in ("latex", "python"):
            raise InputError(f"a claim file is exported as latex or python, not as {self.format}")
        for option in ("characteristics", "derivation", "rename"):
            if getattr(self.options, option):
                raise InputError(f"{option} applies only to the built-in equations")
        if self.is_general and (self.format != "latex" or self.options.expand):
            raise InputError(
                "for every N, a claim file is exported only as LaTeX, without --expand"
            )
        is_size = type(self.n) is int and 0 < self.n <= MAX_N
        if not (self.n is None or self.is_general or is_size):
            raise InputError(f"for a claim file, N is a number from 1 to {MAX_N}, not {self.n!r}")

    @property
    def is_general(self) -> bool:
        return self.n in (EVERY_N, "all")

    @property
    def name(self) -> str:
        """Fit for a file, a module and a label."""
        stem = re.sub("[^A-Za-z0-9]+", "_", self.claims.stem).strip("_")[:40] or "formulas"
        return stem if self.n is None else f"{stem}_{EVERY_N if self.is_general else self.n}"

    @property
    def file_name(self) -> str:
        return self.name + "_plain" * self.plain + SUFFIXES[self.format]

    @property
    def command(self) -> str:
        size = [] if self.n is None else ["-n", str(self.n)]
        words = [self.claims.as_posix(), *size, "--names", self.names, *self.arguments]
        return shlex.join(["peakonsym", "export", *words])


@dataclass(frozen=True)
class Source:
    """A claim file, with the names to export and what is in force for them at one N."""

    document: Document
    scope: Namespace
    names: tuple[Name, ...]
    n: Size

    @property
    def checks(self) -> list[tuple[Claim, Size]]:
        """Each claim with the N at which it is checked.

        That is the N of the export. But if some claims are stated for that N and others only for
        other sizes, then the others are special cases, and are checked where they are stated.
        """
        claims = self.document.claims
        sized = [claim for claim in claims if claim.setting.sizes != (None,)]
        covering = [claim for claim in sized if {self.n, "all"} & set(claim.setting.sizes)]
        moved = covering or [claim for claim in sized if not _fixes_n(claim)]
        return [
            (claim, n)
            for claim in claims
            for n in ([self.n] if self.n and claim in moved else claim.setting.sizes)
        ]


@dataclass(frozen=True)
class Checked:
    """The verdicts, all proved or sampled, and the definitions that they used at the export's N."""

    verdicts: tuple[Verdict, ...]
    used: frozenset[Definition]


def read_source(export: OwnExport) -> Source:
    document = read_claim_file(export.base / export.claims)
    if document.errors:
        raise InputError(f"nothing was exported. {document.errors[0]}")
    names = _read_names(export.names, document.sections)
    scope = _section(names, document.sections).copy()
    if (n := "all" if export.is_general else export.n) is None:
        (first, *more) = scope.setting.sizes
        is_general = first == "all" and export.format == "latex" and not export.options.expand
        if more or (isinstance(first, str) and not is_general):
            raise InputError("N is missing: give the size at which to export, as in -n 4")
        if isinstance(n := first, int) and n > MAX_N:
            raise InputError(f"N = {n} is past the limit of {MAX_N} for an export")
    if n == "all" and scope.setting.equation:
        raise InputError(f"for every N, use `peakonsym export {scope.setting.equation} -n N`")
    if n is not None:
        scope.change(replace(scope.setting, n=(n,)))
        check_setting(scope.setting)
    return Source(document, scope, names, n)


def check_source(source: Source) -> Checked:
    """Decide the file's claims, and raise the error for the exit code of one that does not pass."""
    verdicts, used = [], set[Definition]()
    for claim, n in source.checks:
        decision = decide_claim(claim, n)
        if (outcome := decision.verdict.verdict) not in ("proved", "sampled"):
            errors = {"refuted": RefutedError, "undecided": UndecidedError, "error": InputError}
            raise errors[outcome](f"nothing was exported. {decision.verdict}")
        if not decision.empty:
            verdicts.append(decision.verdict)
            if n in (source.n, None):
                used.update(claim.definitions[at] for at in decision.used or ())
    return Checked(tuple(verdicts), frozenset(used))


def _fixes_n(claim: Claim) -> bool:
    return bool(claim.setting.layout or claim.setting.multiplicities)


def _read_names(text: str, sections: list[Namespace]) -> tuple[Name, ...]:
    """A family with one index may be named bare, and then runs from 1 to N."""
    defined = sorted({key for scope in sections for key in scope.definitions})
    known = {*defined, *(key for scope in sections for key in scope.builtins)}
    listing = ", ".join(
        name + f"[{','.join(['..'] * count)}]" * bool(count) for name, count in defined
    )
    advice = f"the file defines {shorten(listing, 200) or 'nothing'}"
    names: list[Name] = []
    for entry in re.findall(r"(?:[^ ,\[]|\[[^\]]*\]?)+", text.translate(ASCII)):
        if not isinstance(name := parse_declaration(entry), Name):
            raise InputError(f"names: give {shorten(entry)} without its arguments")
        if key_of(name) not in known and not name.indices and (name.name, 1) in known:
            name = replace(name, indices=(Interval(number("1"), Name("N")),))
        if key_of(name) not in known:
            hint = suggestion(name.name, {other for other, _ in known} - {name.name})
            raise InputError(f"names: {shorten(entry)} is not defined{hint or '; ' + advice}")
        if name.name in (other.name for other in names):
            raise InputError(f"names: {name.name} is given twice; give it one range")
        names.append(name)
    if not names:
        raise InputError(f'give the names to export, as in --names "q[1..N]"; {advice}')
    return tuple(names)


def _section(names: tuple[Name, ...], sections: list[Namespace]) -> Namespace:
    """The `equation:` section in which the names get their last definitions.

    Definitions outlast their section, but its equation, ODEs and assumptions do not.
    """
    keys = [*map(key_of, names)]
    knowing = [scope for scope in sections if all(map(scope.knows, keys))]
    if not knowing:
        raise InputError("names: these belong to different equations, so export them one by one")
    last = [knowing[-1].definitions.get(key) for key in keys]
    return next(scope for scope in knowing if [*map(scope.definitions.get, keys)] == last)
