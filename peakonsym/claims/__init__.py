"""Read an author's identities from claim files and LaTeX manuscripts, and have them decided."""
