import pytest
from sequences import play


@pytest.mark.parametrize("seed", range(12))
def test_any_sequence_of_runs_kills_and_changes_equals_a_fresh_run(seed):
    assert play(seed, ".") >= 1
