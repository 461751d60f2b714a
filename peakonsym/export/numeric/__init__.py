"""Write a train's formulas as a MATLAB function or a C99 file.

Both compute with "wide" numbers, which are doubles with a separate exponent. Neither language can
overload an operator in one file, so a formula is printed as nested calls, under a comment that
shows it in the usual way.
"""
