"""`check`: claim files and manuscripts from Python, with verdicts that a notebook typesets."""

import os
import re
from collections.abc import Iterable
from typing import Any

from peakonsym._errors import InputError
from peakonsym.claims.reading.claim_file import read_claims
from peakonsym.claims.reading.documents import Document
from peakonsym.claims.running.checker import check_documents
from peakonsym.claims.running.input_files import read_paths
from peakonsym.language import limits
from peakonsym.language.places import ReadError
from peakonsym.language.typesetting import typeset
from peakonsym.proof.verdict import Verdict, with_formula
from peakonsym.proof.workers.pool import Budget

PathName = str | os.PathLike[str]

# No line of a claim file has either of these outside a comment.
_IS_LATEX = re.compile(r"(?im)^[^#\n]*?(?:%[% ]*peakonsym|\\(?:documentclass|begin)\b)")


def check(
    paths: PathName | Iterable[PathName] | None = None,
    *,
    text: str | None = None,
    sampled: bool = False,
    timeout: float | None = None,
    memory: float | None = None,
    jobs: int = 1,
) -> list[Verdict]:
    """Decide the claims in files and folders, or in the text of a claim file or a manuscript.

    The list has one verdict for each claim and N, in order, and is never empty. What cannot be read
    gets the verdict "error". So `all(check(...))` is true only if everything is proved. The options
    are those of `peakonsym check`: `timeout` is in seconds and `memory` in GB.

    >>> verdicts = check(text='''
    ...     equation: none
    ...     symbols: p
    ...     (p + 1)^2 = p^2 + 2*p + 1
    ...     (p + 1)^2 = p^2 + 1
    ... ''')
    >>> [verdict.verdict for verdict in verdicts]
    ['proved', 'refuted']
    """
    if (paths is None) == (text is None):
        raise InputError("give check either paths or text=..., and not both")
    bounds = Budget(timeout, memory, jobs)
    documents = [_read_text(text)] if paths is None else read_paths(_listed(paths))
    claims = {(claim.location, claim.name): claim for each in documents for claim in each.claims}
    verdicts = _Verdicts()
    for verdict in check_documents(documents, bounds, sampled=sampled).verdicts:
        if verdict.location and (claim := claims.get((verdict.location, verdict.name))):
            verdict = with_formula(verdict, typeset(claim.statement))
        verdicts.append(verdict)
    return verdicts


class _Verdicts(list[Verdict]):
    """A list that a notebook shows as its members."""

    def _repr_html_(self) -> str:
        return "".join(verdict._repr_html_() for verdict in self)


def _listed(paths: Any) -> list[PathName]:
    many = isinstance(paths, Iterable) and not isinstance(paths, str)
    listed = list(paths) if many else [paths]
    if not listed or not all(isinstance(path, str | os.PathLike) for path in listed):
        raise InputError("paths must be the name of a file or a folder, or a list of such names")
    if any("\n" in str(path) for path in listed):
        raise InputError("this is no file name; pass the claims themselves as text=...")
    return listed


def _read_text(text: object) -> Document:
    if not isinstance(text, str):
        raise InputError(f"text must be a string, not {type(text).__name__}")
    if len(text) > limits.FILE_BYTES:
        raise InputError(f"the text is past the limit of {limits.FILE_BYTES:,} characters")
    lines = re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff"))
    if _IS_LATEX.search(lines):
        from peakonsym.claims.latex.document.manuscript import read_latex

        document: Document = read_latex(lines)
    else:
        document = read_claims(lines)
    if not document.claims and not document.errors:
        document.refuse(ReadError("nothing to check: the text has no claim"))
    return document
