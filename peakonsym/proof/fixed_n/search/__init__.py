"""Values at single points, which can refute a claim or sample it, but never prove it."""
