"""Start and stop worker processes.

They are new interpreters that never import the caller's main module, so notebooks and scripts with
no `__main__` guard work.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
from typing import Any

Child = subprocess.Popen[bytes]

_START = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:], *arguments = pickle.load(sys.stdin.buffer); "
    "from peakonsym.proof.workers.child import serve; serve(*arguments)"
)
_spares: list[Child] = []


def warm_up(module: str) -> None:
    """Start the first worker early, so that it imports the module while this process does."""
    _spares.append(child := _start([module]))
    atexit.register(kill, child)


def take_child() -> Child:
    return _spares.pop() if _spares else _start([])


def send(child: Child, message: Any) -> None:
    """A child that is gone is noticed by whoever reads from it."""
    assert child.stdin is not None
    with contextlib.suppress(OSError):
        child.stdin.write(pickle.dumps(message))
        child.stdin.flush()


def kill(child: Child) -> None:
    child.kill()
    child.wait()
    assert child.stdin is not None
    with contextlib.suppress(OSError):
        child.stdin.close()


def _start(preload: list[str]) -> Child:
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    send(child, (sys.path, os.getpid(), preload))
    return child
