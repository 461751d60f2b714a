"""The choices that shape a LaTeX export."""

import re
from dataclasses import dataclass

from peakonsym._errors import InputError
from peakonsym.export.latex.displays import ROOM

SWITCHES = ("standalone", "expand", "characteristics", "derivation")


@dataclass(frozen=True, kw_only=True)
class LatexOptions:
    """`rename` comes from `read_renames`. Without a `prefix`, labels start with the file's name."""

    standalone: bool = False
    expand: bool = False
    characteristics: bool = False
    derivation: bool = False
    columns: int = 1
    prefix: str | None = None
    rename: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        for name in SWITCHES:
            if not isinstance(getattr(self, name), bool):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if type(self.columns) is not int or self.columns not in ROOM:
            raise InputError(f"columns must be 1 or 2, not {self.columns!r}")
        if self.prefix is not None and not (
            isinstance(self.prefix, str)
            and re.fullmatch("[A-Za-z0-9][A-Za-z0-9:._-]{0,59}", self.prefix)
        ):
            raise InputError(
                "a label prefix is up to 60 letters, digits and marks out of - _ . : and starts "
                f"with a letter or digit, not {str(self.prefix)[:70]!r}"
            )

    @property
    def arguments(self) -> list[str]:
        """The same choices on the command line. None of them needs quoting in a shell."""
        words = [f"--{name}" for name in SWITCHES if getattr(self, name)]
        words += ["--columns", str(self.columns)] * (self.columns != 1)
        words += ["--prefix", self.prefix] if self.prefix else []
        return words + ["--rename", ",".join(map(":".join, self.rename))] * bool(self.rename)

    def label(self, default_prefix: str, part: str) -> str:
        prefix = self.prefix or default_prefix.replace("_", "-")
        return prefix + part if prefix[-1] in ":._-" else f"{prefix}:{part}"
