"""Formulas with symbolic indices, with their definitions, matrices and derivatives written out."""
