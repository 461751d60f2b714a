"""The worker process: it reads pickled calls from standard input, and answers each in turn."""

import ctypes
import io
import os
import pickle
import signal
import sys
from collections.abc import Callable
from importlib import import_module
from typing import IO, Any, cast

from peakonsym._errors import InputError, RefutedError, UndecidedError
from peakonsym._files import keeping_inputs
from peakonsym.proof.workers.launch import quick_imports

_PR_SET_PDEATHSIG = 1
_channel: IO[bytes] | None = None


def finished(step: str) -> None:
    """Tell the parent that a step of the running job is done. Outside a worker, do nothing."""
    _send("step", step)


def serve(parent: int, greeting: bytes, preload: list[str]) -> None:
    """Answer calls until the input ends. `greeting` marks where the answers begin."""
    global _channel
    if sys.platform == "linux":  # die with the parent, even in the middle of a FLINT call
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent and not os.path.exists(f"/proc/{parent}"):
            return
    _channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # FLINT prints its last words on standard output
    _channel.write(greeting)
    with quick_imports():
        for module in preload:
            import_module(module)
    requests = cast(io.BufferedReader, sys.stdin.buffer)
    while requests.peek(1):
        try:
            function, arguments = pickle.loads(pickle.load(requests))
            _send("result", _call(function, arguments))
        except (InputError, RefutedError, UndecidedError) as error:
            _send("raise", error)
        except Exception as error:
            _send("failure", f"the worker failed with {type(error).__name__}: {error}"[:500])


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Tell the parent which files the call has read, even if it fails."""
    with keeping_inputs() as inputs:
        try:
            return function(*arguments)
        finally:
            if inputs:
                _send("inputs", inputs)


def _send(kind: str, payload: Any) -> None:
    if _channel is not None:
        _channel.write(pickle.dumps((kind, payload)))
        _channel.flush()
