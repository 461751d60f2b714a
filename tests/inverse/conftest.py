from functools import cache

import pytest

from peakonsym._api import derivation as api
from peakonsym.equations.selection import make_train
from peakonsym.inverse.derivation import derive_train


@cache
def _derived(name, n):
    return derive_train(make_train(name, n))


@pytest.fixture
def derive(monkeypatch):
    """`peakonsym.derive` without the worker process, and once for each equation and N."""

    def run_here(job, limits):
        (train,) = job.arguments
        return _derived(train.equation.name, train.n)

    monkeypatch.setattr(api, "run_job", run_here)
    return api.derive
