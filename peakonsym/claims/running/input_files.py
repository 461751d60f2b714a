"""Read the files that a user names, and those in the folders that a user names."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from peakonsym._errors import InputError
from peakonsym.claims.latex.document.accounting import Manuscript
from peakonsym.claims.reading.claim_file import read_claim_file
from peakonsym.claims.reading.documents import Document
from peakonsym.language.places import ReadError, printable

_CLAIMS, _LATEX = (".claims",), (".tex", ".ltx")
_HOW = {
    False: "it has no claim",
    True: "it has no displayed equality after a comment such as `% peakonsym: ch N=2`",
}


def read_paths(paths: Iterable[str | os.PathLike[str]]) -> list[Document]:
    """A file that a manuscript includes is read only as a part of that manuscript.

    A named file or folder with nothing to check is an error. A manuscript that is only found in a
    folder, and has no scope comment, is passed over.
    """
    found = {Path(path): list(_files(Path(path))) for path in paths}
    documents: dict[str, Document] = {}
    for file in (file for files in found.values() for file in files):
        if (real := os.path.realpath(file)) not in documents:
            documents[real] = _read(file, named=file in found)
    included = {
        part
        for real, document in documents.items()
        for part in _parts(document)
        if real not in _parts(documents.get(part))  # files that include each other are an error
    }
    for path, files in found.items():
        reals = [os.path.realpath(file) for file in files]
        if not any(documents[r].claims or documents[r].errors or r in included for r in reals):
            why = _HOW[_is_latex(path)] if files == [path] else "it has no claim file and no scope"
            lines = [f"nothing to check in {printable(str(path))}: {why}"]
            for file, real in zip(files, reals, strict=True):
                lines += _starting_advice(file, documents[real])
            documents[f"\0{path}"] = _refused("\n".join(lines))
    return [document for real, document in documents.items() if real not in included]


def _starting_advice(path: Path, document: Document) -> list[str]:
    displays = document.displays if isinstance(document, Manuscript) else []
    if not displays or any(display.role != "outside" for display in displays):
        return []
    return [
        f"`peakonsym proofread {printable(str(path))}` checks a manuscript that has no comments.",
        "With `--annotate FILE` it writes a copy that has them.",
    ]


def _parts(document: Document | None) -> set[str]:
    return document.included if isinstance(document, Manuscript) else set()


def _is_latex(path: Path) -> bool:
    return path.suffix.casefold() in _LATEX


def _files(path: Path) -> Iterator[Path]:
    if not os.path.isdir(path):
        yield path
        return
    for folder, folders, names in os.walk(path, onerror=_unreadable_folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            wanted = not name.startswith(".") and name.casefold().endswith(_CLAIMS + _LATEX)
            if wanted and not Path(folder, name).is_fifo():  # reading one would never end
                yield Path(folder, name)


def _unreadable_folder(error: OSError) -> None:
    raise InputError(f"cannot read {error.filename}: {error.strerror}")


def _read(path: Path, named: bool) -> Document:
    try:
        if _is_latex(path):
            from peakonsym.claims.latex.document.manuscript import read_manuscript

            manuscript = read_manuscript(path)
            if not named and not manuscript.has_scope:
                manuscript.errors.clear()
                manuscript.warnings.clear()
            return manuscript
        if path.suffix.casefold() in _CLAIMS or not os.path.isfile(path):
            return read_claim_file(path)
        raise InputError(f"cannot check {path}: its name must end in .claims or .tex")
    except InputError as error:
        return _refused(printable(str(error)))


def _refused(message: str) -> Document:
    document = Document()
    document.refuse(ReadError(message))
    return document
