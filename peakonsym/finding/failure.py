"""How a stage of the search gives up."""

from peakonsym._errors import UndecidedError


class NotFoundError(UndecidedError):
    """The message says which step did not apply. A closed form may exist all the same."""
