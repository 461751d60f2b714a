"""Write formulas as Python modules that need NumPy alone."""
