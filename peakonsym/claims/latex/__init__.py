"""Read the displayed equalities of a LaTeX manuscript into the syntax tree of plain formulas."""
