"""From initial data to the eigenvalues and residues of the closed form."""
