"""Describe what a program or a stored file can depend on, as plain data.

`data/surface.json` is the output of this script under the release fe89ef7, and
`data/6df1156/surface.json` is that under 6df1156. It uses nothing but the public interface and the
command line, so the same script describes every later version.
"""

import dataclasses
import importlib
import inspect
import json
import subprocess
import sys
from pathlib import Path

import typer

import peakonsym as ps

DATA = Path(__file__).parent / "data"
REPORTS = (
    "verify ch -n 2 --json",
    "verify dp -n 3 --sampled --seed 1 --json",
    "derive ch -n 1 --json",
    "lax ch --json",
    f"check {DATA.name}/false.claims --json",
    "solve novikov --x 0,1 --m 1,-0.8 --spectrum",
    "solve gx --x 0,1,2 --m 1,2,3 --spectrum",
    f"check {DATA.name}/6df1156/two_peakons.tex --json",
)
TIMES = [-0.01, 0.0, 0.02]


def parameters(function):
    """Each parameter's name, its kind, and its default as text or None."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(value):
    kind = type(value)
    fields = (
        [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    )
    names = {*fields, *getattr(value, "__dict__", ()), *dir(kind)} - set(dir(tuple))
    methods = dict(inspect.getmembers(kind, inspect.isfunction))
    return {
        name: parameters(methods[name]) if name in methods else None
        for name in sorted(names)
        if not name.startswith("_")
    }


def python_interface():
    solution, derivation = ps.solution("ch", 2), ps.derive("ch", 1)
    motion = ps.evolve("ch", x=[-1, 1], m=[2, 1])
    wrong = ps.verify_candidate("ch", x=[solution.t], m=[2], t=solution.t)
    records = {
        "Solution": solution,
        "asymptotics": solution.asymptotics(),
        "asymptote": solution.asymptotics().future[0],
        "Derivation": derivation,
        "linear system": derivation.linear_systems[0],
        "step": derivation.steps[0],
        "Motion": motion,
        "limits": motion.asymptotics(),
        "collision": ps.evolve("ch", x=[-1, 1], m=[1, -1]).first_collision(10),
        "Verdict": wrong,
        "counterexample": wrong.counterexample,
        "sampling": ps.verify("ch", 1, sampled=True).sampling,
    }
    functions = {name: getattr(ps, name) for name in ps.__all__}
    return {
        "names": dict.fromkeys(ps.__all__),
        "functions": {n: parameters(f) for n, f in functions.items() if inspect.isfunction(f)},
        "records": {name: members(value) for name, value in records.items()},
    }


def commands():
    """For each command, each flag and whether it takes a value."""
    group = typer.main.get_command(importlib.import_module("peakonsym.cli.main").app)
    return {
        name: {
            flag: not each.is_flag
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
            if flag.startswith("-")
        }
        for name, command in group.commands.items()
    }


def keys(value):
    """The nested keys of some JSON, with the version of its format."""
    if isinstance(value, dict):
        return {key: each if key == "format" else keys(each) for key, each in value.items()}
    return keys(value[0]) if isinstance(value, list) and value else None


def report_keys(command):
    arguments = [sys.executable, "-m", "peakonsym", *command.split()]
    return keys(json.loads(subprocess.run(arguments, cwd=DATA.parent, capture_output=True).stdout))


def modules(folder):
    """Each generated module's functions, with the positions, amplitudes and wave that they give."""
    script = f"import surface; print(surface.json.dumps(surface.modules_here({str(folder)!r})))"
    command = [sys.executable, "-c", script]
    return json.loads(subprocess.check_output(command, cwd=DATA.parent))


def modules_here(folder):
    sys.path.insert(0, folder)
    found = {}
    for path in sorted(Path(folder).glob("[a-z]*_*.py")):
        module = importlib.import_module(path.stem)
        functions = {
            name: parameters(function)
            for name, function in inspect.getmembers(module, inspect.isfunction)
            if name in ("positions", "amplitudes", "u", "u_x", "v", "v_x", "characteristic")
        }
        found[path.stem] = {"functions": functions, "values": module_values(module)}
    return found


def module_values(module):
    """The values at the spectral data that `data/spectra.json` has for the module, if any."""
    spectrum = json.loads((DATA / "spectra.json").read_text()).get(module.__name__)
    if spectrum is None:
        return None
    sites = [function(TIMES, **spectrum) for function in (module.positions, module.amplitudes)]
    return [float(v) for part in (*sites, module.u(0.25, TIMES, **spectrum)) for v in part.flat]


if __name__ == "__main__":
    surface = {
        "python": python_interface(),
        "commands": commands(),
        "reports": {command: report_keys(command) for command in REPORTS},
        "modules": modules(Path(ps.__file__).parents[1] / "generated"),
    }
    print(json.dumps(surface, separators=(",", ":")).replace("]],", "]],\n").replace("},", "},\n"))
