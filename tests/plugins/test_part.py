from pathlib import Path

import pytest

from rdr_cli.plugins import FilePlugin
from rdr_cli.plugins.part import part_hash

SOURCE = """
import functools
from rdr_cli import algorithm
RATE = 1
def inner(): return RATE
def outer(): return inner()
@functools.cache
def step(): return 2
@algorithm()
def mine(matrix, measurements, sparsity): return outer() + 3
"""
OTHER = """
import scipy
from rdr_cli import Parameter
def helper(): return scipy
@algorithm(Parameter("gain", float))
def other(matrix, measurements, sparsity, gain): return helper()
"""


def hashed(source):
    Path("mine.py").write_text(source)
    return part_hash(FilePlugin.read(Path("mine.py")), ["other"])


def test_another_algorithm_with_its_helpers_and_imports_changes_nothing():
    assert hashed(SOURCE + OTHER) == hashed(SOURCE)


@pytest.mark.parametrize("old", ["= 1", "return RATE", "return 2", "+ 3"])
def test_whatever_it_may_depend_on_counts(old):
    assert hashed(SOURCE.replace(old, old + " + 1")) != hashed(SOURCE)


@pytest.mark.parametrize("call", ["other.function()", "globals()['helper']()"])
def test_so_does_another_algorithm_that_it_calls(call):
    source = SOURCE.replace("outer() + 3", call)
    assert hashed(source + OTHER) != hashed(source + OTHER.replace("return scipy", "return scipy.pi"))


@pytest.mark.parametrize(
    ("statement", "use", "counts"),
    [
        ("import helper", "helper.SIZE", True),
        ("from helper import *", "SIZE", True),
        ("import middle", "middle.helper.SIZE", True),
        ("def late():\n    import helper", "late()", True),
        ("import helper", "0", True),  # for its effects
        ("found = __import__('hel' + 'per')", "found.SIZE", True),
        ("from helper import imported\ndef unused(): return imported", "0", True),
        ("import helper\ndef unused(): return helper", "0", False),
        ("def unused():\n    import helper", "0", False),
    ],
)
def test_a_module_counts_unless_only_the_rest_of_the_file_uses_it(statement, use, counts):
    Path("middle.py").write_text("import helper")
    hashes = set()
    for size in (1, 2):
        Path("helper.py").write_text(SOURCE.replace("mine", "imported") + f"SIZE = {size}")
        hashes.add(hashed(SOURCE.replace("+ 3", f"+ {use}") + statement))
    assert len(hashes) == 1 + counts
