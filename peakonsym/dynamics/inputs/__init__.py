"""Read and check what the user gives: numbers, tables, initial data and spectral data."""
