"""Read the list of exports from peakonsym.toml, or from [tool.peakonsym] in pyproject.toml."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path, PurePosixPath
from typing import Any

from peakonsym._errors import InputError
from peakonsym._files import read_text
from peakonsym._sizes import read_sizes
from peakonsym.export.latex.notation import read_renames
from peakonsym.export.latex.options import SWITCHES, LatexOptions
from peakonsym.export.own.request import OwnExport
from peakonsym.export.python.module import SHARED_FILE
from peakonsym.export.request import EVERY_LAYOUT, EVERY_N, MAX_N, SUFFIXES, Export

VERSION = 1
MAX_BYTES = 1_000_000
MAX_FILES = 1000
OWN_FILE, PROJECT_FILE = "peakonsym.toml", "pyproject.toml"

_TOP_KEYS = {"version": (int,), "folder": (str,), "shared": (bool,), "export": (list,)}
_LATEX_KEYS = {
    **dict.fromkeys(SWITCHES, (bool,)),
    **{"columns": (int,), "prefix": (str,), "rename": (dict, str)},
}
_EXPORT_KEYS = {
    **{"equation": (str, list), "n": (int, str, list), "layout": (str, list)},
    **{"multiplicities": (list,), "antiresonant": (bool,), "format": (str, list), "output": (str,)},
    **{"pairs": (int,), "plain": (bool,), "alpha": (int, float, str)},
    **{"claims": (str,), "names": (str, list)},
    **{"x": (list, str), "m": (list, str), "data": (str,)},
    **_LATEX_KEYS,
}
_SOLUTION_KEYS = (
    *("equation", "layout", "multiplicities", "antiresonant", "pairs"),
    *("alpha", "x", "m", "data"),
)

AnyExport = Export | OwnExport

_TYPE_NAMES = {
    int: "an integer",
    float: "a decimal number",
    str: "text",
    list: "a list",
    bool: "true or false",
    dict: "a table",
}
_NAME = re.compile(r"\w[\w .+-]{0,99}(?<![ .])")


@dataclass(frozen=True)
class Manifest:
    """`files` maps each path within `folder` to its export.

    With `shared`, the Python modules take their arithmetic from one more file in the folder.
    """

    path: Path
    folder: Path
    files: Mapping[str, AnyExport]

    @property
    def shared(self) -> bool:
        return any(export.shared_depth is not None for export in self.files.values())


def find_manifest(start: Path) -> Path:
    """The nearest manifest, in the folder `start` or above it."""
    for folder in (start, *start.parents):
        own, project = folder / OWN_FILE, folder / PROJECT_FILE
        in_project = project.is_file() and _table(project) is not None
        if own.exists() and in_project:
            raise InputError(f"both {own} and [tool.peakonsym] in {project} list exports: keep one")
        if own.exists() or in_project:
            return project if in_project else own
        if (folder / ".git").exists():
            break
    raise InputError(f"found no {OWN_FILE}, and no [tool.peakonsym] in a {PROJECT_FILE}")


def read_manifest(path: Path) -> Manifest:
    table = _table(path)
    with _located(str(path)):
        if table is None:
            raise InputError("there is no [tool.peakonsym] table")
        if str(version := table.get("version", VERSION)) != str(VERSION):
            raise InputError(f"version is {version!r}, but this peakonsym reads version {VERSION}")
        _check_keys(table, _TOP_KEYS)
        folder = _inside(path.parent, table.get("folder", "generated"), "folder")
        if not table.get("export"):
            raise InputError("there is nothing to generate: add an [[export]] table")
    files: dict[str, AnyExport] = {}
    reserved = [SHARED_FILE] * table.get("shared", False)
    for number, entry in enumerate(table["export"], 1):
        with _located(f"{path}, export {number}"):
            for name, export in _exports(entry, path.parent, folder, table.get("shared", False)):
                if name.casefold() in map(str.casefold, [*files, *reserved]):
                    raise InputError(f"{name} would be written twice: give one of them an output")
                if len(files) == MAX_FILES:
                    raise InputError(f"there are more files than the limit of {MAX_FILES}")
                files[name] = export
    folders = {str(parent).casefold() for name in files for parent in PurePosixPath(name).parents}
    if both := [name for name in files if name.casefold() in folders]:
        raise InputError(f"{path}: {both[0]} would be both a file and a folder")
    return Manifest(path, folder, files)


@contextmanager
def _located(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _table(path: Path) -> dict[str, Any] | None:
    text = read_text(path, MAX_BYTES).replace("\u00a0", " ").rstrip("\x1a\n") + "\n"
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, tomllib.TOMLDecodeError) else "a value is too large"
        hint = "; write a Greek letter without its backslash" * ("'\\'" in str(error))
        raise InputError(f"{path} is not valid TOML: {cause}{hint}") from None
    tool = document.get("tool")
    table = tool.get("peakonsym") if isinstance(tool, dict) else None
    if isinstance(table, dict) and (path.name == PROJECT_FILE or len(document) == 1):
        return table
    return None if path.name == PROJECT_FILE else document


def _check_keys(table: Mapping[str, Any], known: Mapping[str, tuple[type, ...]]) -> None:
    for key, value in table.items():
        if key not in known:
            near = difflib.get_close_matches(key.lower(), known, n=1)
            hint = f"did you mean {near[0]}?" if near else f"the keys are {', '.join(known)}"
            raise InputError(f"unknown key {key[:40]!r}; {hint}")
        if type(value) not in known[key]:
            wanted = " or ".join(_TYPE_NAMES[kind] for kind in known[key])
            wanted = "written [[export]], in double brackets" if key == "export" else wanted
            raise InputError(f"{key} must be {wanted}, not {str(value)[:40]!r}")


def _exports(entry: Any, base: Path, folder: Path, shared: bool) -> Iterator[tuple[str, AnyExport]]:
    """Every combination of the entry's equations, sizes, layouts and formats."""
    if not isinstance(entry, dict):
        raise InputError("an export must be a table, written [[export]]")
    _check_keys(entry, _EXPORT_KEYS)
    if "claims" in entry and (extra := [key for key in _SOLUTION_KEYS if key in entry]):
        raise InputError(f"{extra[0]} applies only to the built-in equations, not to claims")
    if "claims" not in entry and ("equation" not in entry or "names" in entry):
        raise InputError(f"the key {'claims' if 'names' in entry else 'equation'} is missing")
    latex = {key: entry[key] for key in _LATEX_KEYS if key in entry}
    latex["rename"] = read_renames(entry.get("rename"))
    options, plain, output = LatexOptions(**latex), entry.get("plain", False), entry.get("output")
    implied = [name for name, end in SUFFIXES.items() if output and output.endswith(end)]
    usual = ["latex"] if output else ["python"] if plain else ["latex", "python"]
    formats = [name.lower() for name in _words(entry, "format", implied or usual)]
    sizes = [size for each in _listed(entry, "n", [None]) for size in _sizes(each)]
    choices = (_words(entry, "equation", [None]), sizes, _words(entry, "layout", [None]), formats)
    for count, (equation, n, layout, form) in enumerate(product(*choices)):
        if count and output:
            raise InputError("output names one file, but this export gives several")
        is_general = n == EVERY_N or layout == EVERY_LAYOUT
        if is_general and form == "python" and "format" not in entry and "latex" in formats:
            continue
        how: dict[str, Any] = {
            "format": form,
            "plain": plain and (form == "python" or "python" not in formats),
            "options": LatexOptions() if form != "latex" and "latex" in formats else options,
        }
        export: AnyExport
        if equation is None:
            claims, names = _source(base, entry["claims"], "claims"), _words(entry, "names", [""])
            export = OwnExport(claims=claims, names=", ".join(names), n=n, **how)
        else:
            export = Export(equation=equation, n=n, layout=layout, **_solution(entry, base), **how)
        target = _inside(folder, export.file_name if output is None else output, "output")
        if target.suffix != SUFFIXES[form]:
            raise InputError(f"output must end in {SUFFIXES[form]}, not {output!r}")
        name = target.relative_to(folder)
        shares = shared and form == "python" and not export.plain and equation is not None
        depth = len(name.parts) - 1 if shares else None
        yield name.as_posix(), replace(export, stem=name.stem, shared_depth=depth, base=base)


def _solution(entry: Mapping[str, Any], base: Path) -> dict[str, Any]:
    """The choices of a built-in solution that take one value in an entry."""
    return {
        "multiplicities": entry.get("multiplicities"),
        "antiresonant": entry.get("pairs") or entry.get("antiresonant", False),
        "data": _source(base, entry["data"], "data") if "data" in entry else None,
        **{key: _numbers(entry[key]) for key in ("alpha", "x", "m") if key in entry},
    }


def _numbers(value: Any) -> str:
    """A number or a list of numbers, as it would be typed on the command line."""
    return ",".join(map(str, value)) if isinstance(value, list) else str(value)


def _source(base: Path, text: str, what: str) -> Path:
    """A file to be read, relative to the manifest."""
    return _inside(base, text, what).relative_to(base)


def _listed(entry: Mapping[str, Any], key: str, default: list[Any]) -> list[Any]:
    value = entry.get(key, default)
    if value == []:
        raise InputError(f"{key} is an empty list")
    return value if isinstance(value, list) else [value]


def _words(entry: Mapping[str, Any], key: str, default: list[Any]) -> list[Any]:
    words = _listed(entry, key, default)
    if key in entry and not all(isinstance(word, str) for word in words):
        raise InputError(f"{key} must be text, or a list of texts")
    return words


def _sizes(value: Any) -> list[Any]:
    """From 3, "3", "1..4" or "N"."""
    if value is None or type(value) is int or value == EVERY_N:
        return [value]
    if not isinstance(value, str):
        raise InputError(f'n must be a number, a range such as "1..4", or "N", not {value!r:.40}')
    return [*read_sizes(value, MAX_N, every=EVERY_N)]


def _inside(base: Path, text: str, what: str) -> Path:
    """A path strictly below `base`, also after links are followed."""
    relative = PurePosixPath(text.replace("\\", "/"))
    path = base / relative
    if not relative.parts or not all(map(_NAME.fullmatch, relative.parts)):
        raise InputError(
            f"{what} must be a relative path inside the project, made of letters, digits, "
            f"spaces and - _ . +, not {text[:60]!r}"
        )
    if base.resolve() not in path.resolve().parents:
        raise InputError(f"{what} {text!r} leads out of {base} through a link")
    return path
