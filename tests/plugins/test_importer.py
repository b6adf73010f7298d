"""A plug-in's file imports as a script does, and the user's modules count in its hash."""

import importlib
import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster
from support import config_file, process, rdr, run

import rdr_cli
from rdr_cli.plugins import gather
from rdr_cli.plugins.part import part_hash

CONFIG = {
    "problem": "level",
    "ensembles": "gaussian",
    "params": {"ambient_dim": 4, "embedding_dim": 2},
    "trials": 2,
}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def plugin(top="import helper", body="return helper.LEVEL"):
    return f"import rdr_cli\n{top}\n@rdr_cli.problem()\ndef level(matrix, rng):\n    {body}\n"


def helpers(folder, level):
    write(
        {
            f"{folder}/helper.py": f"LEVEL = {level}\nclass Box:\n    level = LEVEL",
            f"{folder}/kit/__init__.py": "",
            f"{folder}/kit/outer.py": "def level():\n    from . import inner\n    return inner.LEVEL",
            f"{folder}/kit/inner.py": "from helper import LEVEL",
            f"{folder}/loose/part.py": f"LEVEL = {level}",
            f"{folder}/lib/added.py": f"LEVEL = {level}",
        }
    )


def level(path):
    (value,) = np.unique(run(CONFIG, plugins=[path]).values())
    return value


def digest(path):
    return gather([path])[0].sha256


WAYS = {
    "at the top": plugin(),
    "when called": plugin("", "import helper; return helper.LEVEL"),
    "through a package": plugin("import kit.outer", "return kit.outer.level()"),
    "from a bare folder": plugin("", "from loose import part; return part.LEVEL"),
    "by importlib": plugin("import importlib", "return importlib.import_module('helper').LEVEL"),
    "by a computed name": plugin(
        "from importlib import import_module\nhelper = import_module('hel' + 'per')"
    ),
    "from a folder that it adds": plugin(
        "import os, sys\nsys.path.append(os.path.dirname(__file__) + '/lib')",
        "import added; return added.LEVEL",
    ),
}


@pytest.mark.parametrize("source", WAYS.values(), ids=WAYS)
def test_each_plugin_has_its_own_helpers_as_they_are_now(source):
    path = list(sys.path)
    for folder, value in (("a", 1), ("b", 2), ("c", 1)):
        helpers(folder, value)
        write({f"{folder}/mine.py": source})
    assert [level(f"{folder}/mine.py") for folder in "aba"] == [1, 2, 1]
    assert digest("a/mine.py") == digest("c/mine.py") != digest("b/mine.py")
    helpers("a", "2  # edited")
    assert level("a/mine.py") == 2 and digest("a/mine.py") == digest("b/mine.py")
    assert sys.path == path and not {"helper", "kit", "loose", "added"} & sys.modules.keys()


def test_helpers_reach_a_process_that_lacks_their_folder():
    for value, source in enumerate(WAYS.values()):
        helpers(f"code/{value}", value)
        write({f"code/{value}/mine.py": source})
    sent = pickle.dumps(gather(sorted(Path("code").glob("*/mine.py"))))
    shutil.rmtree("code")
    worker = "import pickle, sys; print(*(p.execute().level(0, 0) for p in pickle.load(sys.stdin.buffer)))"
    said = subprocess.check_output([sys.executable, "-c", worker], input=sent)
    assert list(map(int, said.split())) == list(range(len(WAYS)))


def test_two_plugins_of_one_run_keep_their_helpers_apart_in_workers():
    helpers("a", 2)
    helpers("b", 3)
    constant = "import numpy, rdr_cli\n@rdr_cli.ensemble()\ndef constant(rng, *shape):\n    import helper\n"
    write(
        {
            "a/mine.py": plugin("", "import helper; return 10 * helper.LEVEL + matrix[0, 0]"),
            "b/mine.py": constant + "    return numpy.full(shape, helper.LEVEL)",
        }
    )
    config = CONFIG | {"ensembles": "constant"}
    assert rdr_cli.run(config, None, jobs=2, plugins=["a/mine.py", "b/mine.py"]).values().tolist() == [23, 23]


@pytest.mark.parametrize("folder", ["code", "elsewhere"])
def test_trials_from_before_an_edit_are_not_mixed_with_later_ones(folder, monkeypatch):
    helpers(folder, 1)
    write({"code/mine.py": plugin(), "code/unused.py": ""})
    monkeypatch.syspath_prepend(Path("elsewhere").resolve())
    arguments = ("run", config_file(base=CONFIG), "--plugin", "code/mine.py", "-j", 1)
    rdr(*arguments)
    write({"code/unused.py": "x = 1"})
    assert "(1 computed" in rdr(*arguments, "--trials", 3).stdout
    helpers(folder, 2)
    assert "mine.py has changed" in rdr(*arguments, "--trials", 4, code=2).stderr


def test_results_from_when_helpers_did_not_count_continue(monkeypatch):
    """From then on they do count, for a whole file and for one algorithm of it."""
    helpers(".", 1)
    algorithms = """
@rdr_cli.algorithm()
def scaled(matrix, measurements, sparsity): return helper.LEVEL * matrix.T @ measurements
@rdr_cli.algorithm()
def plain(matrix, measurements, sparsity): return matrix.T @ measurements
"""
    write({"mine.py": plugin(body="return 1") + algorithms})
    race = CONFIG | {"problem": "recovery", "sweep": {"algorithm": ["scaled", "plain"], "sparsity": [1]}}
    commands = [
        ("run", config_file(f"{name}.yaml", config), "--plugin", "mine.py", "-j", 1)
        for name, config in (("level", CONFIG), ("race", race))
    ]
    with monkeypatch.context() as release:
        for module in ("rdr_cli.plugins", "rdr_cli.plugins.part"):
            release.setattr(f"{module}.hash_with", lambda own, modules: own)
        release.setattr("rdr_cli.plugins._EXECUTED", {})
        release.setattr("rdr_cli.runner.describe.aliases", lambda *_: {})
        for command in commands:
            rdr(*command)
        run(CONFIG, "unnamed", plugins=["mine.py"])
    run(CONFIG, "unnamed", plugins=["mine.py"])
    assert len(list(Path("unnamed").glob("*.npz"))) == 1
    for command in commands:
        assert "nothing to compute" in rdr(*command).stdout
    before = rdr_cli.load("results/race.npz").meta["code"]["algorithm"]
    helpers(".", 2)
    rdr(*commands[0], code=2)
    assert "(2 computed" in rdr(*commands[1]).stdout
    after = rdr_cli.load("results/race.npz").meta["code"]["algorithm"]
    assert [name for name in before if before[name] != after[name]] == ["scaled"]


def test_but_a_module_that_appears_since_a_run_of_this_release_is_a_change():
    write({"mine.py": plugin("try:\n    import helper\nexcept ImportError:\n    pass", "return 1")})
    arguments = ("run", config_file(base=CONFIG), "--plugin", "mine.py", "-j", 1)
    rdr(*arguments)
    helpers(".", 2)
    assert "mine.py has changed" in rdr(*arguments, code=2).stderr


def test_it_has_a_file_and_is_not_the_main_module():
    top = "from pathlib import Path\nassert __name__ != '__main__'"
    body = "return float(Path(__file__).with_name('level.txt').read_text())"
    write({"code/mine.py": plugin(top, body), "code/level.txt": "7"})
    assert level("code/mine.py") == 7


def test_it_unpickles_a_helpers_class_and_reads_a_packages_data(monkeypatch):
    helpers("code", 5)
    top = "import helper, pickle\nfrom importlib.resources import files\nimport kit"
    body = r"return pickle.loads(b'chelper\nBox\n.').level + int((files(kit) / 'n.txt').read_text())"
    write({"code/mine.py": plugin(top, body), "code/kit/n.txt": "2"})
    assert level("code/mine.py") == 7


def test_a_file_may_have_the_name_of_the_library_that_it_imports():
    write({"yaml.py": plugin("import math, yaml", "return math.sqrt(yaml.safe_load('9'))"), "math.py": ""})
    assert level("yaml.py") == 3


def test_a_library_beside_it_is_imported_and_does_not_count(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    files = {
        "mine.py": plugin("import beside as helper"),
        "beside-1.dist-info/RECORD": "beside/__init__.py,,",
    }
    write(files | {"beside/__init__.py": "LEVEL = 4"})
    assert level("mine.py") == 4 and not gather(["mine.py"])[0].modules
    del sys.modules["beside"]


def test_a_fault_in_a_helper_names_its_line_and_no_folder():
    write({"code/mine.py": plugin("import kit.part", "return kit.part.f()")})
    write({"code/kit/part.py": "import kit\ndef f(): return kit.size"})
    result = run(CONFIG, plugins=["code/mine.py"])
    assert {reason for *_, reason in result.failures} == {
        "kit/part.py, line 2: AttributeError: module 'kit' has no attribute 'size'"
    }
    assert Path.cwd().name not in str(result.meta)
    write({"code/kit/part.py": "\n\n1 / 0"})
    with pytest.raises(rdr_cli.InputError, match=r"^kit/part\.py, line 3: ZeroDivisionError"):
        run(CONFIG, plugins=["code/mine.py"])


def test_dask_workers_get_the_helpers_as_they_were_read():
    write({"code/mine.py": WAYS["through a package"]})
    cluster = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**cluster) as local:
        for value in (3, 4):
            helpers("code", value)
            result = rdr_cli.run(CONFIG, None, scheduler=local.scheduler_address, plugins=["code/mine.py"])
            assert result.values().tolist() == [value, value]


@pytest.mark.parametrize("when", ["at the top", "when called"])
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_library_that_unpickles_gets_the_same_class(when, jobs):
    helpers("code", 5)
    Path("code/box.pkl").write_bytes(b"chelper\nBox\n)R.")
    load = f"import numpy; box = numpy.load({str(Path('code/box.pkl').resolve())!r}, allow_pickle=True)"
    same = "import helper; return box.level * isinstance(box, helper.Box)"
    write({"code/mine.py": plugin(load, same) if when == "at the top" else plugin("", f"{load}; {same}")})
    assert rdr_cli.run(CONFIG, None, jobs=jobs, plugins=["code/mine.py"]).values().tolist() == [5, 5]


@pytest.mark.parametrize("method", [None, "spawn"])
def test_it_may_start_a_pool_of_its_own(method):
    top = "import helper, multiprocessing\ndef twice(x): return 2 * helper.half(x)"
    body = f"with multiprocessing.get_context({method!r}).Pool(1) as pool: return pool.apply(twice, (7,))"
    write({"code/helper.py": "def half(x): return x / 2", "code/mine.py": plugin(top, body)})
    process("run", config_file(base=CONFIG, trials=1), "--plugin", "code/mine.py", "-j", 1)
    assert rdr_cli.load("results/small.npz").values().tolist() == [7]


@pytest.fixture
def scripts_helper(monkeypatch):
    """The module `helper`, as the calling script has imported it."""
    helpers("code", 1)
    os.utime("code/helper.py", (0, 0))
    monkeypatch.syspath_prepend(Path("code").resolve())
    yield importlib.import_module("helper")
    sys.modules.pop("helper", None)


def test_it_shares_the_scripts_module_until_that_is_edited(scripts_helper, caplog):
    write({"code/mine.py": plugin()})
    scripts_helper.LEVEL = 5
    assert level("code/mine.py") == 5
    helpers("code", 22)
    assert level("code/mine.py") == 22 and "helper.py has been saved since" in caplog.text
    assert sys.modules["helper"] is scripts_helper


def test_the_scripts_module_of_the_same_name_stays_the_scripts(scripts_helper):
    helpers("other", 2)
    write({"other/mine.py": WAYS["when called"]})
    assert level("other/mine.py") == 2 and sys.modules["helper"] is scripts_helper


def test_two_plugins_of_one_run_share_one_helper():
    write({"code/helper.py": "LEVEL = []", "code/mine.py": plugin(body="return len(helper.LEVEL)")})
    other = (
        "import helper, rdr_cli\nhelper.LEVEL.append(0)\n@rdr_cli.ensemble()\ndef unused(rng, *shape): pass"
    )
    write({"code/other.py": other})
    assert run(CONFIG, plugins=["code/mine.py", "code/other.py"]).values().tolist() == [1, 1]


def test_a_module_that_acts_on_import_counts_for_every_algorithm():
    def hashes(tuned):
        source = "import rdr_cli, settings, tuned\n"
        for name, module in (("a", "settings"), ("b", "tuned")):
            source += f"@rdr_cli.algorithm()\ndef {name}(matrix, measurements, sparsity): return {module}.S\n"
        write({"mine.py": source, "settings.py": "S = 1", "tuned.py": f"import settings\n{tuned}"})
        return part_hash(gather(["mine.py"])[0], ["b"])

    assert hashes("S = 2") == hashes("S = 3")
    assert hashes("settings.S = 2") != hashes("settings.S = 3")


def test_it_may_call_rdr_in_a_worker():
    helpers("code", 5)
    write({"code/first.py": "import rdr_cli\nMATRIX = rdr_cli.draw('gaussian', 1, 1)"})
    body = (
        r"rdr_cli.solve('embedding', matrix, set='orthant'); return numpy.load(BOX, allow_pickle=True).level"
    )
    Path("box.pkl").write_bytes(b"chelper\nBox\n)R.")
    write({"code/mine.py": plugin(f"import first, numpy\nBOX = {str(Path('box.pkl').resolve())!r}", body)})
    assert rdr_cli.run(CONFIG, None, jobs=2, plugins=["code/mine.py"]).values().tolist() == [5, 5]


def test_a_helper_that_was_written_just_before_the_script_is_shared():
    script = "import helper, rdr_cli\nhelper.LEVEL = 5\n"
    script += f"print(rdr_cli.run({CONFIG}, None, jobs=1, plugins=['mine.py']).mean())"
    write({"script.py": script, "mine.py": plugin(), "helper.py": "LEVEL = 1"})
    assert float(subprocess.check_output([sys.executable, "script.py"])) == 5


@pytest.mark.parametrize(
    ("package", "edited"),
    [("__all__ = ['part']", "kit/part.py"), ("__path__.append('more')\nfrom . import part", "more/part.py")],
)
def test_a_submodule_counts_however_the_package_finds_it(package, edited):
    write({"helper.py": "from kit import *"})
    write(
        {"mine.py": plugin(body="return helper.part.LEVEL"), "kit/__init__.py": package, edited: "LEVEL = 1"}
    )
    before = digest("mine.py")
    write({edited: "LEVEL = 22"})
    assert level("mine.py") == 22 and digest("mine.py") != before


def test_a_neighbour_that_hides_a_module_ends_the_former_hashes(monkeypatch):
    helpers("code", 1)
    write({"code/mine.py": plugin()})
    assert gather(["code/mine.py"])[0].former_hashes
    helpers("lib", 2)
    monkeypatch.syspath_prepend(Path("lib").resolve())
    assert level("code/mine.py") == 1 and not gather(["code/mine.py"])[0].former_hashes


def test_a_folder_that_two_plugins_add_comes_first_for_both_and_then_leaves():
    helpers("common", 1), helpers("b", 2)
    top, path = "import os, sys\nsys.path.insert(0, os.path.abspath('common'))\nimport helper", list(sys.path)
    other = f"import rdr_cli\n{top}\nsys.path.insert(0, sys.path[1])\n"
    other += "@rdr_cli.ensemble()\ndef unused(rng, *shape): pass"
    write({"a/other.py": other, "b/mine.py": plugin(top)})
    assert run(CONFIG, plugins=["a/other.py", "b/mine.py"]).mean() == 1 and sys.path == path


def test_a_worker_shares_no_helper_whose_later_import_has_been_edited():
    helper = "def level(deep):\n    if deep:\n        from deep import LEVEL\n    return LEVEL if deep else 0"
    sent = []
    for value in (1, 22):
        write({"code/helper.py": helper, "code/deep.py": f"LEVEL = {value}"})
        write({"code/mine.py": plugin(body="return helper.level(matrix)")})
        sent += gather(["code/mine.py"])
    worker = "import pickle, sys; sent = pickle.load(sys.stdin.buffer)\n"
    worker += "print(*(p.execute().level(i, 0) for i, p in enumerate(sent)))"
    assert subprocess.check_output([sys.executable, "-c", worker], input=pickle.dumps(sent)).split() == [
        b"0",
        b"22",
    ]


def test_a_thread_may_import_while_the_file_runs():
    helpers("code", 3)
    top = "from concurrent.futures import ThreadPoolExecutor\n"
    top += "def read():\n    import helper\n    return helper.LEVEL"
    write(
        {
            "code/mine.py": plugin(
                top + "\nLEVEL = ThreadPoolExecutor().submit(read).result(60)", "return LEVEL"
            )
        }
    )
    assert level("code/mine.py") == 3


def test_package_data_is_found_in_a_run_and_in_a_replay():
    helpers("code", 0)
    top = "import importlib.util, pkgutil\nfrom importlib.resources import files"
    data = "int(pkgutil.get_data('kit', 'n.txt')) + int((files('loose') / 'n.txt').read_text())"
    body = f"import kit, loose; return ({data}) * bool(importlib.util.find_spec('helper'))"
    write({"code/mine.py": plugin(top, body), "code/kit/n.txt": "1", "code/loose/n.txt": "2"})
    assert level("code/mine.py") == rdr_cli.replay(CONFIG, plugins=["code/mine.py"])["level"] == 3
    assert not {"kit", "loose"} & sys.modules.keys()
