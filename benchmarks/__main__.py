"""Run every benchmark, or those named on the command line."""

import os
import pkgutil
import platform
import sys
from importlib import import_module

import benchmarks

names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or sorted(set(names) - {"__main__", "harness"}):
    import_module(f"benchmarks.{name}").main()
