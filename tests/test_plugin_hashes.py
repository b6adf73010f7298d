"""When a plug-in counts as changed."""

import ast
import hashlib
import linecache
import pickle
import shutil
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import numpy as np
import pytest
from support import SMALL, assert_same_trials, config_file, rdr, run

import rdr_cli
from rdr_cli import InputError
from rdr_cli.plugins import former, gather
from rdr_cli.plugins.syntax import former_hashes, source_hash, syntax_hash


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


@pytest.mark.parametrize(
    ("source", "old", "new"),  # what `ast.unparse` gave under 3.11.7, and under 3.12.1 and 3.13.0
    [
        ("x = ( 1 )  # one", "x = 1", "x = 1"),
        ("""f'{p["k"]}'""", '''f"{p['k']}"''', "f'{p['k']}'"),
        ('''f"a\\n{x:{w}.{p['k']}f}"''', '''f"a\\n{x:{w}.{p['k']}f}"''', "f'a\\n{x:{w}.{p['k']}f}'"),
        ('''f"{f'{x}'} {y=}"''', '''f"{f'{x}'} y={y!r}"''', "f'{f'{x}'} y={y!r}'"),
        ('''f"{'a' if x else 1}"''', '''f"{('a' if x else 1)}"''', "f'{('a' if x else 1)}'"),
        ('x = "δ \\U0001FAE8"', "x = 'δ \\U0001fae8'", None),
    ],
)
def test_a_file_has_one_hash_under_every_python_and_knows_its_former_ones(source, old, new):
    tree = ast.parse(source)
    assert syntax_hash(tree) == source_hash(source) == sha256(old)
    assert sha256(new or ast.unparse(tree)) in {sha256(old), *former_hashes(tree)}


def test_a_result_under_a_former_hash_continues(monkeypatch):
    Path("own.py").write_text(CELL + """NOTE = f"{vars()['SCALE']}"\n""")
    config = SMALL | {"problem": "total", "set": None, "ensembles": "mine", "trials": 2}
    (earlier,) = gather(["own.py"])[0].former_hashes
    with monkeypatch.context() as release:
        release.setattr("rdr_cli.plugins.syntax_hash", lambda tree: earlier)
        release.setattr("rdr_cli.plugins.former_hashes", lambda tree: frozenset())
        release.setattr("rdr_cli.runner.describe.aliases", lambda *_: {})
        run(config, "results", name="a", plugins=["own.py"])
    said = rdr("run", config_file("a.yaml", config), "--plugin", "own.py", "--trials", 3, "-j", 1).stdout
    assert "3 of 3 trials done (1 computed" in said


CELL = """
import dataclasses, functools, numpy as np, rdr_cli

SCALE, TABLE, NAMES, UNUSED = 2.0, np.zeros(5000), {"a", "b", "c"}, 1

@dataclasses.dataclass
class Shift:
    size: float
    def apply(self, x):
        return x + self.size

@functools.cache
def power(n):
    return 1 if n == 0 else 3 * power(n - 1)

def times(factor):
    return lambda x, extra=0.5: factor * x + extra

def helper(x):
    return [SHIFT.apply(x) * SCALE for _ in NAMES][0] + TABLE[2500] + power(2)

SHIFT, triple, bounded = Shift(0.25), times(3), functools.partial(np.clip, a_min=-99, a_max=99)

@rdr_cli.ensemble(rdr_cli.Parameter("size", float, default=7.0), nestable=True)
def mine(rng, rows, columns, size):
    return bounded(triple(helper(rng.normal(size=(rows, columns)))))

@rdr_cli.point_set()
def corners(ambient_dim):
    return helper(np.eye(ambient_dim))

@rdr_cli.problem(theory=lambda ambient_dim, embedding_dim: 1 / ambient_dim)
def total(matrix, rng):
    return helper(matrix).sum()

@rdr_cli.ensemble()
def broken(rng, rows, columns): return {}[0]
"""
CHANGES = [
    ("= 2.0,", "= 2.5,"),
    ("np.zeros(5000)", "np.eye(1, 5000, 2500)[0]"),
    ('"c"}', '"d"}'),
    ("x + self.size", "x - self.size"),
    ("Shift(0.25)", "Shift(0.5)"),
    ("3 * power", "4 * power"),
    ("times(3)", "times(4)"),
    ("extra=0.5", "extra=1.5"),
    ("a_max=99", "a_max=98"),
    ("np.clip", "np.interp"),
    ("default=7.0", "default=8.0"),
    ("nestable=True", "nestable=False"),
    ("rng.normal", "rng.laplace"),
]


@pytest.fixture(params=[True, False], ids=["source", "bytecode"])
def cell(request, monkeypatch):
    """Runs code as a notebook does: in `__main__`, a statement at a time, under a name that is no file."""

    def execute(source=CELL, name="<cell 1>"):
        monkeypatch.setitem(sys.modules, "__main__", module := ModuleType("__main__"))
        if request.param:
            monkeypatch.setitem(linecache.cache, name, (len(source), None, source.splitlines(True), name))
        for statement in ast.parse(source).body:
            exec(compile(ast.Module([statement], []), name, "exec"), vars(module))
        return module

    return execute


def digest(entry):
    return gather([entry])[0].sha256


def test_an_object_changes_with_all_that_it_uses(cell):
    hashes = {digest(cell(CELL.replace(*change)).mine) for change in [("", ""), *CHANGES]}
    assert len(hashes) == 1 + len(CHANGES)
    for name, change in [("corners", CHANGES[0]), ("total", CHANGES[3]), ("total", ("1 / amb", "2 / amb"))]:
        assert digest(getattr(cell(), name)) != digest(getattr(cell(CELL.replace(*change)), name))


def test_but_not_with_comments_lines_the_cell_or_being_used(cell):
    names = ("mine", "corners", "total")
    before = [digest(getattr(cell(), name)) for name in names]
    moved = CELL.replace("\n\n", "\n\n# a remark\n\n").replace('"c"}, 1', '"c"}, 2')
    module = cell(moved.replace(":\n", ":\n    # why\n"), "<cell 2>")
    plugins = [getattr(module, name) for name in names]
    assert run(problem="max_singular_value", set="corners", ensembles="mine", plugins=plugins).complete
    assert run(problem="total", set=None, plugins=plugins).complete
    pickle.dumps(gather(plugins))
    assert list(map(digest, plugins)) == before


def test_a_stored_run_notices_a_changed_constant(cell):
    module, config = cell(), SMALL | {"problem": "total", "set": None, "trials": 1}
    first = run(config, "results", name="a", plugins=[module.total])
    assert_same_trials(first, run(config, "results", name="a", plugins=[cell().total]))
    module.SCALE = 4.0
    with pytest.raises(InputError, match="total has changed"):
        run(config, "results", name="a", plugins=[module.total])


@pytest.mark.parametrize("cell", [True], indirect=True)
def test_objects_work_in_workers(cell):
    module = cell()
    config = SMALL | {"problem": "max_singular_value", "set": "corners", "ensembles": "mine"}
    plugins = [module.mine, module.corners, module.total, module.broken]
    both = rdr_cli.run(config | {"ensembles": ["mine", "broken"]}, None, jobs=2, plugins=plugins)
    np.testing.assert_array_equal(both.values(ensemble="mine"), run(config, plugins=plugins).values())
    assert {reason for *_, reason in both.failures} == {"the cell of broken, line 37: KeyError: 0"}


def test_an_object_is_refused_by_another_python(cell, monkeypatch):
    sent = pickle.dumps(gather([cell().mine]))
    monkeypatch.setattr("rdr_cli.plugins._PYTHON", "3.99")
    with pytest.raises(rdr_cli.RdrError, match=r"a worker has 3\.99"):
        pickle.loads(sent)


def test_the_code_that_runs_counts_although_its_file_was_edited():
    hashes = set()
    for sign in "+-":
        Path("script.py").write_text(source := CELL.replace("x + self.size", f"x {sign} self.size"))
        exec(compile(source, "script.py", "exec"), variables := {"__name__": "__main__"})
        Path("script.py").write_text(CELL.replace("x + self.size", "x * self.size"))
        hashes.add(digest(variables["mine"]))
    assert len(hashes) == 2


def test_faults_in_objects_get_a_message(cell):
    module = cell(CELL.replace("1 / ambient_dim", "power(None)"))
    with pytest.raises(InputError, match="the cell of power, line 14: TypeError"):
        run(problem="total", set=None, plugins=[module.total])
    with pytest.raises(InputError, match="'helper' is no plug-in"):
        run(plugins=[module.helper])
    module = cell()
    module.NAMES = [(row for row in np.eye(2))]
    with pytest.raises(InputError, match=r"total cannot be sent to workers: .*generator"):
        rdr_cli.run(SMALL | {"problem": "total", "set": None}, None, jobs=2, plugins=[module.total])


@pytest.mark.parametrize("use", ["kit.parts.size()", "size()", "late()", "later()"])
def test_the_users_modules_count_and_travel_as_they_were_imported(cell, monkeypatch, use):
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("kit").mkdir()
    Path("kit/extra.py").write_text("import kit\ndef size():\n    from .parts import SIZE\n    return SIZE")
    source = f"""
import kit.parts, rdr_cli
from kit.parts import size
def late():
    import kit.parts
    return kit.parts.size()
def later():
    from kit import extra
    return extra.size()
@rdr_cli.ensemble()
def mine(rng, rows, columns):
    return {use}
"""
    hashes = set()
    for value in (1, 2):
        Path("kit/parts.py").write_text(f"SIZE = {value}\ndef size(): return SIZE")
        (plugin,) = gather([entry := cell(source).mine])
        assert entry(None, 1, 1) == value and digest(entry) == plugin.sha256
        hashes.add(plugin.sha256)
        sent = pickle.dumps(plugin)
        for name in ("kit", "kit.parts", "kit.extra"):
            sys.modules.pop(name, None)
    assert len(hashes) == 2
    shutil.rmtree("kit")
    assert pickle.loads(sent).entry.sample(None, 1, 1) == 2
    assert "kit" not in sys.modules


def test_a_module_that_cannot_be_pickled_is_left_for_the_worker_to_import(cell, monkeypatch):
    monkeypatch.syspath_prepend(Path.cwd())
    Path("locking.py").write_text("import threading\nLOCK, SIZE = threading.Lock(), 5")
    source = "import rdr_cli\n@rdr_cli.ensemble()\ndef mine(*_):\n    import locking\n    return locking.SIZE"
    sent = pickle.dumps(gather([cell(source).mine])[0])
    del sys.modules["locking"]
    assert pickle.loads(sent).entry(None, 1, 1) == 5
    del sys.modules["locking"]


LIBRARY_OBJECTS = """
import os, random, numpy as np, rdr_cli, scipy.sparse, scipy.stats
from rdr_cli.plugins import gather

unsorted = lambda last: scipy.sparse.csr_array(([1.0, last], [1, 0], [0, 2, 2]), (2, 2))
operator = lambda last: scipy.sparse.linalg.aslinearoperator(np.diag([1.0, last]))
for thing, use in [
    *((each, lambda x: x.rvs()) for each in (scipy.stats.laplace, scipy.stats.t(3), scipy.stats.t(4))),
    (scipy.stats.ortho_group, lambda x: x.rvs(2)),
    (np.random.normal, lambda x: x()),
    (random.random, lambda x: x()),
    (os.environ, lambda x: x.update(PROCESS=str(os.getpid()))),
    *((unsorted(last), lambda x: x.max()) for last in (2, 3)),
    *((operator(last), lambda x: x.H) for last in (2, 3)),
]:
    entry = rdr_cli.ensemble()(lambda rng, rows, columns: thing)
    before = gather([entry])[0].sha256
    use(thing)
    assert gather([entry])[0].sha256 == before, thing
    print(before)
"""


def test_a_librarys_object_has_one_hash_in_every_process_and_after_use():
    Path("script.py").write_text(LIBRARY_OBJECTS)
    first, second = (subprocess.check_output([sys.executable, "script.py"]).split() for _ in range(2))
    assert first == second and len(set(first)) == 11


def test_a_compiled_helper_counts_by_its_source_and_options(cell):
    pytest.importorskip("numba")
    source = CELL + "import numba\npower = numba.njit(fastmath=False)(lambda n: n + 1)"
    before = digest((module := cell(source)).mine)
    assert module.power(1) == 2
    assert digest(module.mine) == before == digest(cell(source).mine)
    for change in [("n + 1", "n + 2"), ("fastmath=False", "fastmath=True")]:
        assert digest(cell(source.replace(*change)).mine) != before


@pytest.mark.parametrize("cell", [True], indirect=True)
@pytest.mark.parametrize("use", ["installed.SIZE", "SPARSE.sum()"])
def test_a_result_continues_where_an_earlier_release_hashed_more(cell, monkeypatch, use):
    """As it did a library that `pip --target` installed, and the layout of a sparse array."""
    Path("lib/installed-1.dist-info").mkdir(parents=True)
    Path("lib/installed-1.dist-info/RECORD").write_text("installed.py,,\n")
    Path("lib/installed.py").write_text("SIZE = 2")
    monkeypatch.syspath_prepend("lib")
    monkeypatch.delitem(sys.modules, "installed", raising=False)
    source = f"""
import installed, rdr_cli, scipy.sparse
SPARSE = scipy.sparse.csr_array([[2.0]])
@rdr_cli.problem()
def level(matrix, rng): return {use}
"""
    config, plugins = SMALL | {"problem": "level", "set": None}, [cell(source).level]
    with monkeypatch.context() as release:
        release.setattr("rdr_cli.plugins.objects.Survey", lambda entry: former._FormerSurvey(entry, True))
        release.setattr("rdr_cli.runner.describe.aliases", lambda *_: {})
        old = run(config, "results", name="a", plugins=plugins)
    plugins = [cell(source).level]
    assert old.meta["sources"]["level"] != [digest(*plugins)]
    assert_same_trials(old, run(config, "results", name="a", plugins=plugins))
    before, sys.modules["installed"].SIZE = digest(*plugins), 3
    assert digest(*plugins) == before


@pytest.mark.parametrize(
    "source",
    [
        "class Weight:\n    @functools.lru_cache\n    def __call__(self, x): return {}\nused = Weight()",
        "used = numpy.frompyfunc(lambda x: {}, 1, 1)",
        "used = scipy.spatial.KDTree({} * numpy.random.default_rng(0).random((200, 3)))",
        "used = numpy.arange(50, dtype=numpy.longdouble) / {}",
    ],
)
def test_what_an_object_hides_counts_and_its_stray_bytes_do_not(source):
    def digest(number):
        lines = [
            "import functools, numpy, scipy, rdr_cli.plugins",
            source.format(number),
            "@rdr_cli.problem()",
        ]
        lines += ["def mine(matrix, rng): return used", "print(rdr_cli.plugins.gather([mine])[0].sha256)"]
        Path("script.py").write_text("\n".join(lines))
        return subprocess.check_output([sys.executable, "script.py"])

    assert digest(2) == digest(2) != digest(3)
