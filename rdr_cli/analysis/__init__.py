"""From a result to numbers: intervals, transitions, claims and tables."""
