"""The entry point: it gathers the commands, and turns errors into messages and exit codes."""

import io
import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from peakonsym import __version__
from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym.cli import commands

_EXIT_CODES = {RefutedError: 1, InputError: 2, UndecidedError: 3}

# Plain help, because importing Rich would double the time that --help takes.
app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _module in pkgutil.iter_modules(commands.__path__):
    _command = import_module(f"{commands.__name__}.{_module.name}").command
    app.command(_module.name, short_help=(_command.__doc__ or "").split("\n\n")[0])(_command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"peakonsym {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Derive, prove and export N-peakon solutions of the equations ch, dp, novikov, gx and mch.

    Exit codes: 0 proved, 1 refuted, 2 bad input, 3 undecided.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        try:
            app(prog_name="peakonsym")
        except SystemExit as end:  # Typer turns a closed pipe into 1, which here means refuted
            if isinstance(end.__context__, BrokenPipeError):
                raise end.__context__ from None
            raise
        finally:
            sys.stdout.flush()
    except tuple(_EXIT_CODES) as error:
        print(f"peakonsym: {error}", file=sys.stderr)
        sys.exit(next(code for kind, code in _EXIT_CODES.items() if isinstance(error, kind)))
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes it at exit
        if isinstance(error, BrokenPipeError):
            sys.exit(141)  # as if killed by SIGPIPE
        print(f"peakonsym: {error}", file=sys.stderr)
        sys.exit(2)
