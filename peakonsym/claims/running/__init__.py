"""Run `check`: find the files, decide each claim in a worker, and report."""
