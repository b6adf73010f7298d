"""Random matrices. Entries have mean 0 and variance 1, unless an ensemble says otherwise."""
