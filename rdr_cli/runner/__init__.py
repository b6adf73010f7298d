"""From an experiment to batches of trials, on joblib."""
