"""Local workers, among files that have the names of modules, and on systems that lack calls."""

import multiprocessing
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
from fault_bench import RESULT
from support import ROOT, SMALL, assert_same_trials, config_file, process, run, wait_for

import rdr_cli
from rdr_cli import load

PLAIN = {name: value for name, value in os.environ.items() if name != "PYTHONSAFEPATH"}
TRAP = "open('imported', 'a').write(__name__)\n"


def python(*arguments, **environment):
    outcome = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, env=PLAIN | environment, timeout=300
    )
    assert outcome.returncode == 0, outcome.stderr
    assert "Traceback" not in outcome.stderr
    return outcome.stdout


def customized(source):
    """An environment in which every Python process runs the source first."""
    Path("site").mkdir()
    Path("site/sitecustomize.py").write_text(source)
    return {"PYTHONPATH": os.pathsep.join([str(Path("site").absolute()), str(ROOT)])}


def test_nothing_is_imported_from_the_working_folder():
    for name in ("signal", "random", "difflib", "numpy", "scipy", "daqp", "lz4"):
        Path(f"{name}.py").write_text(TRAP)
    process("run", config_file(), "-j", 2, env=PLAIN)
    assert not Path("imported").exists()
    assert_same_trials(load("results/small.npz"), run())


SCRIPT = f"""
import multiprocessing, pathlib
import early, rdr_cli
multiprocessing.set_start_method("spawn")
print("once")

@rdr_cli.ensemble(nestable=True)
def mine(rng, rows, columns):
    return early.entries((rows, columns))

config = {SMALL | {"problem": "max_singular_value", "ensembles": ["mine", "filed"]}}
plugins = [mine, "filed.py"]
rdr_cli.run(config | dict(ensembles="mine"), None, jobs=1, plugins=plugins)
import loky
for name in ("signal", "scipy", "threadpoolctl"):
    pathlib.Path(name + ".py").write_text({TRAP!r})
pathlib.Path("early.py").write_text("SIZE = 3")
rdr_cli.run(config, name="script", jobs=2, plugins=plugins)
"""
FILED = """
import numpy as np, early, rdr_cli

@rdr_cli.ensemble(nestable=True)
def filed(rng, rows, columns):
    import late
    return np.full((rows, columns), early.SIZE + late.SIZE)
"""


def test_a_script_needs_no_guard_and_its_workers_find_only_its_helpers():
    Path("script.py").write_text(SCRIPT)
    Path("filed.py").write_text(FILED)
    Path("early.py").write_text("import numpy as np\nSIZE = 3\nentries = lambda shape: np.full(shape, SIZE)")
    Path("late.py").write_text("SIZE = 4")
    assert python("script.py") == "once\n"
    assert not Path("imported").exists()
    result = load("results/script.npz")
    for name, size in (("mine", 3), ("filed", 7)):
        np.testing.assert_allclose(result.mean(ensemble=name), size * np.sqrt(np.arange(1, 9)))


def test_another_pools_worker_does_the_trials_itself(monkeypatch, caplog):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    assert_same_trials(rdr_cli.run(SMALL, None, jobs=2), run())
    assert "daemonic. The trials run in this process" in caplog.text


def test_a_system_without_semaphores_does_the_trials_itself():
    lacking = customized(
        "import _multiprocessing\n"
        "class SemLock(_multiprocessing.SemLock):\n"
        "    def __new__(*arguments): raise OSError(38, 'Function not implemented')\n"
        "_multiprocessing.SemLock = SemLock"
    )
    assert "run in this process" in process("run", config_file(), "-j", 2, env=PLAIN | lacking).stderr
    assert_same_trials(load("results/small.npz"), run())


@pytest.mark.parametrize("imports", ["joblib, loky", "loky, joblib"])
def test_workers_and_joblibs_do_not_disturb_each_other(imports):
    pytest.importorskip("joblib")  # its own copy of loky registers the same start method
    script = f"""
import {imports}, rdr_cli
for _ in range(2):
    print(rdr_cli.run({SMALL}, None, jobs=2).complete, joblib.Parallel(2)([joblib.delayed(abs)(-1)]))
"""
    assert python("-c", script) == "True [1]\n" * 2


def test_a_worker_that_grows_is_replaced_in_silence():
    Path("own.py").write_text(
        "import os, time, numpy, rdr_cli\n"
        "KEPT = []\n"
        "@rdr_cli.problem()\n"
        "def own(matrix, rng):\n"
        "    KEPT.append(numpy.ones(10**6))\n"
        "    time.sleep(1.1)  # loky looks at its memory once a second\n"
        "    return os.getpid()\n"
    )
    path = config_file(problem="own", set=None, ensembles="gaussian", sweep={"embedding_dim": [1]}, trials=2)
    low = PLAIN | {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e6"}
    assert process("run", path, "--plugin", "own.py", "-j", 1, "-q", env=low).stderr == ""
    assert len(np.unique(load("results/small.npz").values())) == 2


def test_workers_that_cannot_start_end_the_run_with_the_cause():
    broken = customized("import sys\nif '--pipe' in sys.orig_argv: sys.modules['scipy'] = None")
    said = process("run", config_file(), "-j", 2, code=1, env=PLAIN | broken).stderr
    assert said.startswith("Error: the workers cannot start: ModuleNotFoundError")
    assert "scipy" in said and said.count("\n") == 1
    assert not load("results/small.npz").failures


def test_workers_that_die_at_birth_blame_no_trial():
    broken = customized("import os, sys\nif '--pipe' in sys.orig_argv: os._exit(7)")
    said = process("run", config_file(), "-j", 2, code=1, env=PLAIN | broken).stderr
    assert said.startswith("Error: the workers cannot start") and said.count("\n") == 1
    assert not load("results/small.npz").failures


def test_ctrl_c_while_workers_start_is_quiet(bench, monkeypatch):
    slow = "import sys, time\nif '--pipe' in sys.orig_argv: open('born', 'w').close(); time.sleep(120)"
    monkeypatch.setenv("PYTHONPATH", customized(slow)["PYTHONPATH"])
    job = bench.start("-j", 2)
    wait_for(Path("born").exists)
    os.killpg(job.pid, signal.SIGINT)
    assert job.wait(60) == 130
    assert job.stderr.read().startswith("Stopped.")


def test_ctrl_c_does_not_wait_for_c_code(bench, monkeypatch):
    stuck = bench.mark("stick", 5)
    in_one_process = customized("import sys; sys.modules['loky'] = None")  # as rdr's own solvers run
    monkeypatch.setenv("PYTHONPATH", in_one_process["PYTHONPATH"])
    job = bench.start("-j", 1)
    wait_for(lambda: bench.visitors(5))
    spent = psutil.Process(job.pid).cpu_times().user
    wait_for(lambda: psutil.Process(job.pid).cpu_times().user > spent + 0.05)  # it is in the C code
    job.send_signal(signal.SIGINT)
    assert job.wait(60) == 130
    assert "Stopped inside a solver" in job.stderr.read()
    stuck.unlink()
    process(*bench.arguments, "-j", 1)
    assert_same_trials(load(RESULT), bench.expected)


WITHOUT_POSIX = """
import os, signal, sys
import psutil  # its part for Linux needs them
sys.modules["fcntl"] = sys.modules["resource"] = None
for name in ("fork", "forkpty", "killpg", "setsid", "sched_getaffinity"):
    vars(os).pop(name, None)
for name in ("SIGHUP", "SIGPIPE", "SIGALRM", "pthread_sigmask", "alarm", "setitimer"):
    delattr(signal, name)
"""
COMMANDS = """
import sys
from rdr_cli.cli import main, rdr

for line in sys.argv[1:]:
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as end:
        assert not end.code, line
print("commands:", *rdr.commands)
"""


def test_every_command_works_without_posix_calls_and_with_an_alien_matplotlib_backend():
    import scipy.io

    scipy.io.savemat("a.mat", {"A": np.eye(3)})
    config_file(claims=[])
    lines = [
        "--version",
        "list",
        "run small.yaml -j 2",
        "run small.yaml --dry-run",
        "merge results/small.npz --out merged.npz",
        "export merged.npz",
        "check merged.npz",
        "plot merged.npz --format png",
        "predict --set orthant -p ambient_dim=8",
        "solve embedding --set orthant --matrix a.mat",
        "replay merged.npz --ensemble gaussian --at embedding_dim=3 --out case.mat",
        "status results",
        "report merged.npz --out page.html",
        "init fig1_2",
    ]
    environment = customized(WITHOUT_POSIX) | {"MPLBACKEND": "module://absent.backend_inline"}
    said = python("-c", COMMANDS, *lines, **environment)
    assert set(said.split("commands:")[-1].split()) == {line.split()[0] for line in lines[1:]}
    assert_same_trials(load("merged.npz"), run())
    assert list(Path().rglob("merged.png"))
