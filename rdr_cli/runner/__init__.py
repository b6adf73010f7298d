"""From an experiment to batches of trials, in this process or in workers."""
