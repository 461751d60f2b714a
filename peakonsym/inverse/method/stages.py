"""The four steps of a derivation, and how a failed check names its step."""

import enum

from peakonsym._errors import RefutedError


class Stage(enum.Enum):
    TRANSFER = "The transfer product"
    WEYL = "The Weyl functions"
    APPROXIMATION = "The approximation problem"
    SOLUTION = "The solution"

    def __str__(self) -> str:
        return f"step {list(Stage).index(self) + 1} ({self.value[0].lower()}{self.value[1:]})"

    def failure(self, message: str) -> RefutedError:
        return RefutedError(f"{self} fails: {message}")

    def require(self, holds: object, otherwise: str) -> None:
        if not holds:
            raise self.failure(otherwise)
