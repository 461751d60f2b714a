"""The errors that the command line reports in one message, each with its exit code."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the place. Exit code 2."""


class UndecidedError(RuntimeError):
    """The work reached a limit, or a point past which no answer is valid. Exit code 3."""


class RefutedError(RuntimeError):
    """A statement that the work depends on is false. Exit code 1."""
