"""The inverse spectral method: from transfer matrices to the closed form, one stage a module."""
