"""Evaluate the closed form to certified digits, and find the collisions that end it."""
