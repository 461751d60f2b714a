"""Put the peakon ansatz into a PDE, in the sense of distributions, and read off the ODEs."""
