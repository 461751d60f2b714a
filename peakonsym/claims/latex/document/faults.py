"""Report what cannot be read in a scope, and remember what is missing because of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from peakonsym.claims.latex.document.accounting import Display, Manuscript, not_checked
from peakonsym.claims.latex.document.advice import Usage
from peakonsym.claims.latex.document.heads import name_of
from peakonsym.claims.latex.document.mentions import Mentions
from peakonsym.claims.latex.document.statements import (
    Statement,
)
from peakonsym.claims.latex.formulas.to_syntax import Reader
from peakonsym.claims.reading.name_checks import UnknownNameError
from peakonsym.language.places import ReadError, shorten
from peakonsym.language.records import Key, key_of


class Faults:
    """`broken` has the line of each definition that cannot be read.

    `usage` is set once the scope's formulas are trees, and makes the advice more exact.
    """

    def __init__(self, manuscript: Manuscript, reader: Reader, mentions: Mentions) -> None:
        self._manuscript, self._reader, self._mentions = manuscript, reader, mentions
        self._scope = reader.names.scope
        self.usage: Usage | None = None
        self.broken: dict[Key, int] = {}

    @contextmanager
    def reporting(self, display: Display | None, labels: Sequence[str] = ()) -> Iterator[None]:
        try:
            yield
        except ReadError as error:
            self._manuscript.refuse(self.with_advice(error), labels[0] if labels else "")
            if display is not None:
                display.is_unreadable = (display.tests or display).is_unreadable = True
                self._note_unchecked(display, error)

    def _note_unchecked(self, display: Display, error: ReadError) -> None:
        """A display that continues a faulty one has no error of its own, but must be listed."""
        place, equation = display.location, self._scope.setting.equation
        if error.place.file == place.file and error.place.line < place.line and not display.tests:
            cause = f"it needs line {error.place.line}, which cannot be read"
            display.unchecked.append(not_checked("this display", equation, None, place, cause))

    def with_advice(self, error: ReadError) -> ReadError:
        if not isinstance(error, UnknownNameError) or not error.is_undeclared:
            return error
        usage = self.usage or Usage(self._reader, ())
        advice = usage.advice(error.name)
        if mention := self._mentions.of(error.name, self._reader):
            advice = f"line {mention.place.line} gives it a value, but {mention.remedy}"
        return ReadError(f"undeclared name {shorten(error.name.name)}; {advice}", error.place)

    def note_broken(self, statement: Statement) -> None:
        assert statement.head is not None
        self.broken[key_of(name_of(statement.head))] = statement.chain.place.line
