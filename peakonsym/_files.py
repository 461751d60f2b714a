"""Read text as people save it, and write it so that nothing is lost.

A failed run leaves every old file whole, and a command never writes over a file that it has read.
Both hold for any code that reads with `read_text` and writes with `write_files`.
"""

import codecs
import os
import shutil
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from peakonsym._errors import InputError

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)

# The name under which each file was read, by what all the names and links of that file share.
Inputs = dict[tuple[int, int] | str, str]
_inputs: ContextVar[Inputs | None] = ContextVar("inputs", default=None)


@contextmanager
def keeping_inputs() -> Iterator[Inputs]:
    """Within this block, a file that has been read can be neither written nor removed.

    Every command runs in one such block, and the pool of workers adds what its jobs have read.
    """
    inputs: Inputs = {}
    token = _inputs.set(inputs)
    try:
        yield inputs
    finally:
        _inputs.reset(token)
        add_inputs(inputs)


def add_inputs(inputs: Inputs) -> None:
    """Count these files as read by the present block of `keeping_inputs`, if there is one."""
    if (known := _inputs.get()) is not None:
        known.update(inputs)


def check_not_input(path: Path) -> None:
    """Refuse to change a file that has been read, under this name or another."""
    if (identity := _identity(path)) and (name := (_inputs.get() or {}).get(identity)):
        what = "it is" if name == str(path) else f"it is the same file as {name},"
        raise InputError(f"cannot write {path}: {what} an input of this command")


def _identity(path: Path) -> tuple[int, int] | str | None:
    """None stands for what holds nothing to lose, such as a terminal or a missing file."""
    try:
        status = path.stat()
    except OSError:
        status = None
    # A name such as missing/../file cannot be opened, but is written where it resolves to.
    if status is None and os.path.exists(real := os.path.realpath(path)):
        status = os.stat(real)
    if status is None or not stat.S_ISREG(status.st_mode):
        return None
    # Some network drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def read_text(path: Path, max_bytes: int, *, is_input: bool = True) -> str:
    """Read UTF-8, UTF-16, UTF-32 or Windows-1252 text, with every line ending made a newline.

    `is_input` is False for an earlier output, which is read only to see whether it is up to date.
    """
    if is_input and (identity := _identity(path)):
        add_inputs({identity: str(path)})
    try:
        with path.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes:,} bytes")
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252")


def _likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 4:  # UTF-16 with no mark: most high bytes are zero
        return ("utf-16-be" if even > odd else "utf-16-le",)
    return ("utf-8", "cp1252")


def check_writable(*paths: Path | None) -> None:
    """Refuse, before any long work, files that could not be written afterwards.

    None stands for an output that was not asked for.
    """
    seen: dict[str, Path] = {}
    for path in filter(None, paths):
        check_not_input(path)
        try:
            if path.is_dir():
                raise InputError(f"cannot write {path}: it is a folder")
            if _is_stream(path):
                continue
            folder = next(parent for parent in path.resolve().parents if parent.exists())
            # Not `tempfile`: on Windows before Python 3.13, it retries such a folder for ever.
            (trial := _draft_in(folder)).touch(exist_ok=False)
            trial.unlink()
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from None
        if (place := os.path.realpath(path)) in seen:
            raise InputError(f"two outputs would be written to one file, {seen[place]}")
        seen[place] = path


def write_files(contents: Mapping[Path, str | bytes | Iterable[str]]) -> None:
    """Write each file beside its place, and move them in only when all are complete.

    Text that comes in pieces is written as they come, so it need not fit in memory.
    """
    check_writable(*contents)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if _is_stream(path):
                _write(path, content)
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = draft = _draft_in(target.parent)
            _write(draft, content)
            if target.exists():
                shutil.copymode(target, draft)
        for path, draft in drafts.items():
            os.replace(draft, path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _write(path: Path, content: str | bytes | Iterable[str]) -> None:
    with path.open("wb") as stream:
        for piece in [content] if isinstance(content, str | bytes) else content:
            stream.write(piece.encode() if isinstance(piece, str) else piece)


def _draft_in(folder: Path) -> Path:
    return folder / f".{os.urandom(16).hex()}.tmp"


def _is_stream(path: Path) -> bool:
    """A device or a pipe is written to, never replaced."""
    return path.is_char_device() or path.is_fifo()
