"""Padé, Hermite–Padé and multi-point Padé problems, over any commutative ring."""
