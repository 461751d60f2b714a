"""peakonsym generate"""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from peakonsym.cli import options as shared


def command(
    check: Annotated[
        bool,
        typer.Option("--check", help="Write nothing. Exit 1 if a file is stale, missing or extra."),
    ] = False,
    manifest: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default the nearest one, here or in a folder above."),
    ] = None,
    timeout: shared.Timeout = None,
    memory: shared.Memory = None,
    jobs: shared.Jobs = 1,
) -> None:
    """Write every export listed in peakonsym.toml, or under [tool.peakonsym] in pyproject.toml."""
    from peakonsym._api.exporting import render_in_workers, table_warnings
    from peakonsym.cli.motion_options import warn
    from peakonsym.cli.output import progress_display
    from peakonsym.export import folder
    from peakonsym.export.manifest import find_manifest, read_manifest
    from peakonsym.export.python.module import SHARED_FILE, shared_runtime
    from peakonsym.proof.workers.pool import Budget

    limits = Budget(timeout=timeout, memory=memory, jobs=jobs)
    plan = read_manifest(manifest or Path(os.path.relpath(find_manifest(Path.cwd()))))
    for warning in table_warnings(plan.files.values()):
        warn(warning)
    common = {SHARED_FILE: shared_runtime()} if plan.shared else {}
    if not check:
        folder.check_targets(plan.folder, [*plan.files, *common])
    with progress_display("checking the formulas") as progress:
        results = render_in_workers(plan.files, limits, progress, "peakonsym generate")
    texts = {name: folder.stamped(name, text) for name, text in (results | common).items()}
    if not check:
        for action, path in folder.update(plan.folder, texts):
            why = ", which is not as generate wrote it; --check counts it as extra"
            print(f"{action} {path}" + why * (action == "kept"))
    elif found := folder.differences(plan.folder, texts):
        print(*(f"{each.kind}: {each.path}" for each in found), sep="\n")
        print(f"peakonsym: {plan.folder} is out of date: run peakonsym generate", file=sys.stderr)
        raise typer.Exit(1)
    print(
        f"{len(texts)} {'file is' if len(texts) == 1 else 'files are'} up to date in {plan.folder}"
    )
