"""The errors that the command line reports in one message, each with its exit code."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the place. Exit code 2."""

    is_past_limit = False


class LimitError(InputError):
    """The input may well have a meaning, but it is too large."""

    is_past_limit = True


class UndecidedError(RuntimeError):
    """The work reached a limit, or a point past which no answer is valid. Exit code 3."""


class RefutedError(RuntimeError):
    """A statement that the work depends on is false. Exit code 1."""
