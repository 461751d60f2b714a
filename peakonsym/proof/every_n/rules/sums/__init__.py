"""The sums and their indices, as elements of a field of rational functions in each region."""
