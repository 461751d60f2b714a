"""How a stage of the search gives up."""

from peakonsym._errors import UndecidedError


class NotFoundError(UndecidedError):
    """The message says which step did not apply. It says nothing of whether a closed form exists."""
