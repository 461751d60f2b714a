"""The code that generated modules run on. It needs NumPy alone, and knows no equation.

These files are never imported by peakonsym. Their text is copied, without the imports, to the end
of a module that stands alone, or into one file that the modules of a folder share. Every name in
them is private for that reason, and their lines are kept to 88 columns.
"""
