"""How much memory a worker uses, and how much there is."""

import contextlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil


def resident(pid: int) -> int:
    """The bytes that a process and its descendants hold.

    In a Windows environment python.exe is a launcher, and the work is done by its child.
    """
    total = 0
    for process in _family(pid):
        with contextlib.suppress(psutil.Error):
            total += process.memory_info().rss
    return total


def kill_descendants(pid: int) -> None:
    for process in _family(pid)[1:]:
        with contextlib.suppress(psutil.Error):
            process.kill()


def available(root: Path = Path("/")) -> int:
    """The machine's memory in bytes, or the limit of the container if that is less."""
    return min([psutil.virtual_memory().total, *_container_limits(root)])


def _family(pid: int) -> list[psutil.Process]:
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.Error:
        return []


def _container_limits(root: Path) -> Iterator[int]:
    """The limits of this process's Linux control group, and of the groups that contain it."""
    groups = {PurePosixPath("/")}
    for line in _read(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            groups |= {PurePosixPath(path), *PurePosixPath(path).parents}
    for group in groups:
        for pattern in ("{}/memory.max", "memory/{}/memory.limit_in_bytes"):  # versions 2 and 1
            if (text := _read(root / f"sys/fs/cgroup/{pattern.format(group)}").strip()).isdigit():
                yield int(text)


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
