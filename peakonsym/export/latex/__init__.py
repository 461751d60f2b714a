"""LaTeX for closed forms and their derivations."""
