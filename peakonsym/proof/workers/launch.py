"""Start and stop worker processes.

They are new interpreters that never import the caller's main module, so notebooks and scripts with
no `__main__` guard work.
"""

import atexit
import contextlib
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

Child = subprocess.Popen[bytes]

_START = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:], *arguments = pickle.load(sys.stdin.buffer); "
    "from peakonsym.proof.workers.child import serve; serve(*arguments)"
)
_GREETING = b"peakonsym: the worker's answers begin here\n"
_spares: list[Child] = []


@contextlib.contextmanager
def quick_imports() -> Iterator[None]:
    """Pause the garbage collector: imports make no garbage, and the search for it is slow."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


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


def await_greeting(stream: IO[bytes]) -> None:
    """Pass over whatever the interpreter prints as it starts, as from a `sitecustomize.py`."""
    if not any(line.endswith(_GREETING) for line in iter(stream.readline, b"")):
        raise EOFError


def kill(child: Child) -> None:
    """Its descendants go too: in a Windows environment, python.exe only launches the worker."""
    from peakonsym.proof.workers.memory import kill_descendants

    if child.poll() is None:
        kill_descendants(child.pid)
    child.kill()
    child.wait()
    assert child.stdin is not None
    with contextlib.suppress(OSError):
        child.stdin.close()


def _start(preload: list[str]) -> Child:
    folders = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(os.path.isabs, folders))},
    )
    send(child, (_search_path(), os.getpid(), _GREETING, preload))
    return child


def _search_path() -> list[str]:
    """Where this process found its modules, even if it has changed folder since.

    The entry "" means the current folder, whichever that is. It is left out, unless this package
    itself was found that way.
    """
    home, folders = str(Path(__file__).parents[3]), []
    for entry in map(str, sys.path):
        if os.path.isabs(entry):
            folders.append(entry)
        elif entry not in ("", os.curdir):
            finder = sys.path_importer_cache.get(entry)
            folders.append(os.path.abspath(getattr(finder, "path", entry)))
        elif home not in sys.path:
            folders.append(home)
    return folders
