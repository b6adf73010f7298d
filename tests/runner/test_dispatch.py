import numpy as np

from rdr_cli.runner.dispatch import Dispatcher
from rdr_cli.runner.pool import Pool, WorkerDied
from rdr_cli.runner.worker import Batch


class Straggling(Pool):
    """Dies at once. Like joblib's thread, its first call then takes one more batch, which it never runs."""

    first = None

    def run(self, job, batches):
        if self.first is None:
            self.first = batches
            next(batches)
            raise WorkerDied
        next(self.first, None)
        self.first = iter(())
        for units in batches:
            yield Batch([(unit, "done") for unit in units], [], 0.001)


def test_a_batch_taken_after_a_death_is_not_lost():
    recorded = []
    units = np.array([(0, trial) for trial in range(10)])
    Dispatcher(None, Straggling(), units, lambda ensemble, trial, outcome: recorded.append(trial)).run()
    assert sorted(recorded) == list(range(10))
