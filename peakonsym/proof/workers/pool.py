"""Run long work in child processes, under limits on time and memory.

A FLINT call cannot be interrupted, and aborts the interpreter when memory runs out, so only a
separate process can be held to a limit.
"""

import contextlib
import math
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from peakonsym._errors import InputError, UndecidedError
from peakonsym._files import add_inputs
from peakonsym.proof.workers import launch, memory

MAX_JOBS = 256
_POLL_SECONDS = 0.05

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Budget:
    """`timeout` is for the whole run and `job_timeout` for each job, in seconds.

    `memory` is in GB for each worker. By default the workers share half of the memory that
    the machine, or the container that they run in, has.
    """

    timeout: float | None = None
    memory: float | None = None
    jobs: int = 1
    job_timeout: float | None = None

    def __post_init__(self) -> None:
        for name in ("timeout", "memory", "job_timeout"):
            value = getattr(self, name)
            if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
                raise InputError(f"{name} must be a positive number, not {value!r}")
        if not isinstance(self.jobs, int) or not 1 <= self.jobs <= MAX_JOBS:
            raise InputError(f"jobs must be an integer from 1 to {MAX_JOBS}, not {self.jobs!r}")


NO_LIMITS = Budget()


@dataclass(frozen=True)
class Job:
    """A call of a module-level function. Its arguments and its result must pickle."""

    name: str
    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Stopped:
    """Stands for the result of a job that did not end. `steps` lists what it had finished."""

    reason: str
    steps: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.reason + (f"; finished so far: {', '.join(self.steps)}" if self.steps else "")


def run_jobs(
    jobs: Sequence[Job],
    limits: Budget = NO_LIMITS,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> list[Any]:
    """Each job's result, or `Stopped`, in order. The product's own errors are raised again."""
    tell = progress or (lambda text: None)
    if executor is not None:
        return _run_on_executor(jobs, limits, tell, executor)
    return _Pool(jobs, limits, tell).run()


def run_job(job: Job, limits: Budget = NO_LIMITS, progress: Progress | None = None) -> Any:
    """The result of one job. If it is stopped, raise `UndecidedError`."""
    (result,) = run_jobs([job], limits, progress)
    if isinstance(result, Stopped):
        raise UndecidedError(f"undecided: {job.name}: {result}")
    return result


def _out_of_time(seconds: float | None) -> str:
    return f"the time limit of {seconds:g} s was reached"


def _run_on_executor(
    jobs: Sequence[Job], limits: Budget, progress: Progress, executor: Executor
) -> list[Any]:
    """Each task starts a child where it lands, so the limits hold on other machines too."""
    results: list[Any] = [None] * len(jobs)
    deadline = None if limits.timeout is None else time.time() + limits.timeout
    futures = {
        executor.submit(_run_until, job, limits, deadline): at for at, job in enumerate(jobs)
    }
    pending = set(futures)
    try:
        # The extra second lets a task that stops at the deadline say what it had finished.
        for future in as_completed(futures, limits.timeout and limits.timeout + 1):
            pending.remove(future)
            try:
                results[futures[future]] = future.result()
            except InputError:
                raise
            except Exception as error:
                results[futures[future]] = Stopped(f"the executor failed with {error!r}")
            progress(f"{jobs[futures[future]].name}: ended")
    except TimeoutError:
        for future in pending:
            results[futures[future]] = Stopped(_out_of_time(limits.timeout))
    finally:
        for future in pending:
            future.cancel()
    return results


def _run_until(job: Job, limits: Budget, deadline: float | None) -> Any:
    pool = _Pool([job], replace(limits, jobs=1), lambda text: None)
    if deadline is not None:
        pool.deadline = time.monotonic() + deadline - time.time()
    return pool.run()[0]


class _Worker:
    """One child, and a thread that passes its messages on."""

    def __init__(self, inbox: "queue.SimpleQueue[tuple[_Worker, str, Any]]") -> None:
        self.process = launch.take_child()
        self.place, self.started = 0, 0.0
        self.steps: list[str] = []
        self._inbox = inbox
        threading.Thread(target=self._listen, daemon=True).start()

    def start(self, place: int, job: Job) -> None:
        self.place, self.started, self.steps = place, time.monotonic(), []
        # Pickled twice, so that a call the child cannot load leaves the stream in step.
        launch.send(self.process, pickle.dumps((job.function, job.arguments)))

    def _listen(self) -> None:
        assert self.process.stdout is not None
        with self.process.stdout as stream:
            try:
                launch.await_greeting(stream)
                while True:
                    kind, payload = pickle.load(stream)
                    self._inbox.put((self, kind, payload))
            except (EOFError, pickle.UnpicklingError):
                code = self.process.wait()
                how = f"signal {-code}" if code < 0 else f"exit code {code}"
                self._inbox.put((self, "death", f"the worker process died with {how}"))
            except Exception as error:
                self._inbox.put((self, "death", f"the worker's answer is unreadable: {error!r}"))


class _Pool:
    """Hands jobs to workers, and stops the workers that pass a limit. Every worker is busy."""

    def __init__(self, jobs: Sequence[Job], limits: Budget, progress: Progress) -> None:
        self._workers: list[_Worker] = []
        self.deadline = time.monotonic() + (limits.timeout or math.inf)
        self._jobs, self._limits, self._progress = jobs, limits, progress
        self._memory = limits.memory or memory.available() / 2e9 / limits.jobs
        self._waiting = deque(range(len(jobs)))
        self._results: dict[int, Any] = {}
        self._inbox: queue.SimpleQueue[tuple[_Worker, str, Any]] = queue.SimpleQueue()

    def run(self) -> list[Any]:
        try:
            return self._drain()
        finally:
            for worker in self._workers:
                launch.kill(worker.process)

    def _drain(self) -> list[Any]:
        while self._waiting or self._workers:
            while self._waiting and time.monotonic() > self.deadline:
                self._results[self._waiting.pop()] = Stopped(_out_of_time(self._limits.timeout))
            while self._waiting and len(self._workers) < self._limits.jobs:
                self._workers.append(_Worker(self._inbox))
                self._assign(self._workers[-1])
            with contextlib.suppress(queue.Empty):
                self._receive(*self._inbox.get(timeout=_POLL_SECONDS))
            for worker in list(self._workers):
                if reason := self._limit_passed(worker):
                    self._end(worker, Stopped(reason, tuple(worker.steps)))
        return [self._results[place] for place in range(len(self._jobs))]

    def _assign(self, worker: _Worker) -> None:
        place = self._waiting.popleft()
        worker.start(place, self._jobs[place])

    def _receive(self, worker: _Worker, kind: str, payload: Any) -> None:
        if worker not in self._workers:
            return
        if kind == "raise":
            raise payload
        if kind == "inputs":
            add_inputs(payload)
        elif kind == "step":
            worker.steps.append(payload)
            self._progress(f"{self._jobs[worker.place].name}: {payload}")
        else:
            self._end(
                worker, payload if kind == "result" else Stopped(payload, tuple(worker.steps))
            )

    def _end(self, worker: _Worker, result: Any) -> None:
        self._results[worker.place] = result
        count = f"{len(self._results)} of {len(self._jobs)}"
        self._progress(f"{self._jobs[worker.place].name}: ended ({count})")
        if self._waiting and not isinstance(result, Stopped):
            self._assign(worker)
        else:
            launch.kill(worker.process)
            self._workers.remove(worker)

    def _limit_passed(self, worker: _Worker) -> str | None:
        now = time.monotonic()
        if now > self.deadline:
            return _out_of_time(self._limits.timeout)
        if now > worker.started + (self._limits.job_timeout or math.inf):
            return _out_of_time(self._limits.job_timeout)
        if memory.resident(worker.process.pid) > self._memory * 1e9:
            return f"the memory limit of {self._memory:.3g} GB was reached"
        return None
