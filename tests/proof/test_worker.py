import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from peakonsym import InputError
from peakonsym._errors import UndecidedError
from peakonsym.proof.workers import memory
from peakonsym.proof.workers.pool import Budget, Job, Stopped, run_job, run_jobs
from tests.proof import worker_jobs as jobs


def squares(count):
    return [Job(f"square {value}", jobs.square, (value,)) for value in range(count)]


def test_results_keep_their_order_across_workers():
    assert run_jobs(squares(7), Budget(jobs=3)) == [value**2 for value in range(7)]


def test_a_timeout_keeps_what_was_finished():
    first, second, third = run_jobs(
        [Job("quick", jobs.square, (3,)), Job("slow", jobs.stall), *squares(1)], Budget(timeout=3)
    )
    assert first == 9
    assert second == Stopped("the time limit of 3 s was reached", ("the first step",))
    assert isinstance(third, Stopped)


def test_one_slow_job_does_not_hold_up_the_next():
    slow, quick = run_jobs([Job("slow", jobs.stall), *squares(1)], Budget(job_timeout=2))
    assert isinstance(slow, Stopped)
    assert quick == 0


def test_the_memory_limit_stops_a_job():
    with pytest.raises(UndecidedError, match=r"memory limit of 0\.2 GB"):
        run_job(Job("hoard", jobs.hoard), Budget(memory=0.2))


def test_a_child_that_dies_or_fails_is_reported_and_the_rest_go_on():
    dead, failed, alive = run_jobs([Job("a", os.abort), Job("b", divmod, (1, 0)), *squares(1)])
    assert "died with signal" in dead.reason
    assert "ZeroDivisionError" in failed.reason
    assert alive == 0


def test_an_input_error_reaches_the_caller():
    with pytest.raises(InputError, match="no such site"):
        run_jobs([Job("refuse", jobs.refuse)])


def test_limits_hold_on_an_executor():
    with ThreadPoolExecutor(2) as executor:
        work = [Job("hoard", jobs.hoard), Job("square", jobs.square, (4,))]
        hoarder, result = run_jobs(work, Budget(memory=0.2), executor=executor)
    assert "memory limit" in hoarder.reason
    assert result == 16


@pytest.mark.parametrize("limits", [{"timeout": 0}, {"memory": float("nan")}, {"jobs": 0}])
def test_senseless_limits_are_refused(limits):
    with pytest.raises(InputError, match=next(iter(limits))):
        Budget(**limits)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ties a child to its parent")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_stopping_a_script_with_no_main_guard_leaves_no_child(tmp_path, stop):
    marker, script = tmp_path / "pid", tmp_path / "script.py"
    script.write_text(
        "import pathlib, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sys.path.append({str(Path(__file__).parents[2])!r})\n"
        "from peakonsym.proof.workers.pool import Job, run_job\n"
        "from tests.proof.worker_jobs import stall\n"
        f"run_job(Job('stall', stall, (pathlib.Path({str(marker)!r}),)))\n"
    )
    with subprocess.Popen([sys.executable, script], stderr=subprocess.DEVNULL) as parent:
        while not (marker.exists() and marker.read_text()):
            assert parent.poll() is None
            time.sleep(0.05)
        child = psutil.Process(int(marker.read_text()))
        parent.send_signal(stop)
    for _ in range(400):
        try:
            if child.status() == psutil.STATUS_ZOMBIE:
                return
        except psutil.NoSuchProcess:
            return
        time.sleep(0.05)
    child.kill()
    pytest.fail("the child outlived its parent")


def test_a_worker_may_print_as_it_starts(tmp_path, monkeypatch):
    noise = "import os; os.write(1, b'X\\xff\\xff\\xff\\x7f no line end'); print('hello')\n"
    (tmp_path / "sitecustomize.py").write_text(noise)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert run_jobs(squares(3), Budget(timeout=60)) == [0, 1, 4]


@pytest.mark.parametrize("entry", ["", "."])
def test_a_worker_imports_nothing_from_a_new_folder(tmp_path, monkeypatch, entry):
    for name in ("signal", "ctypes", "peakonsym"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(9)\n")
    monkeypatch.setattr(sys, "path", [entry, *sys.path])
    monkeypatch.setenv("PYTHONPATH", entry)
    monkeypatch.chdir(tmp_path)
    assert run_jobs(squares(3)) == [0, 1, 4]


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for a launcher is a shell script")
def test_the_memory_limit_sees_through_a_launcher(tmp_path, monkeypatch):
    launcher = tmp_path / "python"
    launcher.write_text(f'#!/bin/sh\n"{sys.executable}" "$@"\nexit $?\n')
    launcher.chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(launcher))
    work = [Job("hoard", jobs.hoard), Job("square", jobs.square, (4,))]
    hoarder, result = run_jobs(work, Budget(memory=0.2, job_timeout=30))
    assert "memory limit" in hoarder.reason
    assert result == 16


@pytest.mark.parametrize(
    ("group", "files", "expected"),
    [
        ("0::/", {"memory.max": "3000000"}, 3_000_000),
        ("0::/job/step", {"job/memory.max": "2000000", "job/step/memory.max": "max"}, 2_000_000),
        ("4:memory:/job", {"memory/job/memory.limit_in_bytes": "1000000"}, 1_000_000),
        ("0::/job", {"other/memory.max": "1000000"}, psutil.virtual_memory().total),
    ],
)
def test_a_containers_limit_counts_as_the_memory_there_is(tmp_path, group, files, expected):
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {**contents, "proc/self/cgroup": group}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert memory.available(tmp_path) == expected
