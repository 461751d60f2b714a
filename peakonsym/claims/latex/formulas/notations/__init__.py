"""One module for each notation. Each has its parts read through `PartReader`."""
