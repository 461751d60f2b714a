"""Run the command line as `python -m peakonsym`."""

from peakonsym.cli.main import main

main()
