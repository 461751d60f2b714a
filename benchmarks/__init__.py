"""Speed and memory against the targets. Run `make bench`, or one module with `python -m`."""
