"""The theorems. Each checks its own conditions, and takes a guess from a search only as a guess."""
