"""Export the definitions of an author's claim file, through the printers of the five equations."""
