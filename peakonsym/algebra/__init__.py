"""Exact arithmetic that knows nothing of peakons. Only this layer imports FLINT."""
