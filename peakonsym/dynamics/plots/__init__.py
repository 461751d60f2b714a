"""Figures of a motion: the numbers behind them, and their drawing."""
