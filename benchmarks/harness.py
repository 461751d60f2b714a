"""Measure whole runs in new processes, and print them as Markdown tables."""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the peak resident memory of the process and its children together
    output: str


def python(*arguments: str, expect: int = 0) -> Run:
    """Time a new interpreter. An unexpected exit code is an error, never a figure."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start, peak = time.perf_counter(), 0
        process = psutil.Popen([sys.executable, *arguments], stdout=output, stderr=errors)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.02)
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode != expect:
            print(output.read(), errors.read(), file=sys.stderr)
            raise subprocess.CalledProcessError(process.returncode, arguments)
        return Run(seconds, peak / 1e6, output.read())


def peakonsym(*arguments: str, expect: int = 0) -> Run:
    return python("-m", "peakonsym", *arguments, expect=expect)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
