"""Read a claim file line by line, and keep track of the names that are in force."""
