"""The entry point: it gathers the commands, and turns errors into messages and exit codes."""

import os
import pkgutil
import sys
import traceback
from importlib import import_module
from typing import Annotated

import typer

from peakonsym import __version__
from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym._files import keeping_inputs
from peakonsym.cli import commands
from peakonsym.cli.encoding import prepare_streams

_EXIT_CODES = {RefutedError: 1, InputError: 2, UndecidedError: 3}
_FAULT = 70  # EX_SOFTWARE of sysexits.h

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
    context: typer.Context,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Derive, prove and export N-peakon solutions of the equations ch, dp, novikov, gx and mch.

    Exit codes: 0 proved, 1 refuted, 2 bad input, 3 undecided, 70 a fault of the program.
    """
    context.with_resource(keeping_inputs())


def main() -> None:
    prepare_streams()
    try:
        try:
            app(prog_name="peakonsym")
        except SystemExit as end:  # Typer turns these two into 1, which here means refuted
            if isinstance(cause := end.__context__, typer.Abort):
                raise cause.__cause__ or cause from None
            if isinstance(cause, BrokenPipeError):
                raise cause from None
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
    except Exception as error:
        if os.environ.get("PEAKONSYM_TRACEBACK"):
            traceback.print_exception(error)
        summary = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        print(
            f"peakonsym: internal error, which is no verdict on your formulas: {summary}\n"
            "To see where it happened, run again with PEAKONSYM_TRACEBACK=1.",
            file=sys.stderr,
        )
        sys.exit(_FAULT)
