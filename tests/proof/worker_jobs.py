"""Jobs for the worker's tests. The child imports them from here."""

import os
import time

from peakonsym import InputError
from peakonsym.proof.workers.child import finished


def square(value):
    print("noise on standard output")
    return value * value


def stall(marker=None):
    finished("the first step")
    if marker:
        marker.write_text(str(os.getpid()))
    return sum(range(10**13))  # one C call, which no signal handler can interrupt


def hoard():
    ballast = b"x" * 400_000_000
    time.sleep(60)
    return len(ballast)


def refuse():
    raise InputError("no such site")
