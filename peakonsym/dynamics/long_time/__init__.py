"""The motion as t → ±∞, in symbols and in numbers."""
