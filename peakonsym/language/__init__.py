"""What an author can write: syntax trees, the plain grammar and printers. It needs no SymPy."""
