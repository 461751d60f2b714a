"""Give a syntax tree its value, as an unevaluated expression in the claim's unknowns."""
