"""What TeX does with the source: tokens, macros, packages and conditionals."""
