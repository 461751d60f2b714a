"""Give a syntax tree its value, as an unevaluated expression in the claim's unknowns.

`binder` evaluates a tree, and knows nothing of what a name or a sum means. It asks three parts:

- a *lookup* finds the declaration, definition or built-in meaning of a name (`lookup`), and applies
  a definition to its arguments (`arguments`);
- a *series* rule gives a sum, product or determinant over a range its value (`written_sums`,
  `sum_atoms`, `formal`);
- a table of *operators* has `dt`, `partial`, `det` and the like (`operators`).

`analysis` adds limits, integrals, deltas and complex numbers, as nodes that are reduced later.
`assembly` puts a binder together for a given N, and `claims.every_n.binding` does so for a symbolic
one.
"""
