"""Guesses for the rules. A mistake here can lose a proof, but cannot make a false one."""
