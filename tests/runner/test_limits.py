"""The budget of a run and the timeout of a solve. No test rests on how fast anything is."""

import contextlib
import json
import multiprocessing
import pickle
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster
from fault_bench import wait_until_gone
from support import SMALL, assert_same_trials, config_file, experiment, rdr, run, wait_for

import rdr_cli
from rdr_cli import InputError, RdrError, load
from rdr_cli.analysis.precision import precision
from rdr_cli.analysis.rows import transitions
from rdr_cli.cli.options import read_duration
from rdr_cli.runner import dispatch, guard, pool, progress
from rdr_cli.runner.dispatch import Dispatcher
from rdr_cli.runner.job import Job, Task
from rdr_cli.runner.run import Run
from rdr_cli.runner.theory import TheoryWork
from rdr_cli.runner.trials import Work

PLUGIN = """
import os, subprocess, sys, time
import numpy as np, rdr_cli

def hang(how):
    if how == "loop":
        while True:
            try: time.sleep(0.01)
            except Exception: pass
    if how == "swallow":
        try: time.sleep(600)
        except: pass
    if how == "stubborn":
        while True:
            try: time.sleep(600)
            except: pass
    if how == "gil":
        sum(range(10**14))
    if how == "child":
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        open("child", "w").write(str(child.pid))
        child.wait()
    if how == "import":
        __import__("slow_" + "module")
    if how == "fork":
        if (pid := os.fork()) == 0:
            __import__("tab" + "nanny")
            os._exit(0)
        os.waitpid(pid, 0)
    if how == "exit":
        os._exit(1)

def visit(place):
    with open("log", "a") as log:
        log.write(f"{place} {os.getpid()}\\n")
    if os.path.exists(f"hang {place}"):
        hang(open(f"hang {place}").read())

@rdr_cli.problem()
def own(matrix, rng):
    visit(len(matrix))
    return matrix.sum()

@rdr_cli.ensemble(nestable=True)
def drawn(rng, rows, columns):
    visit("draw")
    return rng.standard_normal((rows, columns))

@rdr_cli.algorithm()
def mine(matrix, measurements, sparsity):
    visit(sparsity)
    return np.linalg.lstsq(matrix, measurements, rcond=None)[0]
"""
OWN = SMALL | {"problem": "own", "set": None, "ensembles": "gaussian", "trials": 1}
RACE = {
    "problem": "recovery",
    "ensembles": ["gaussian", "rademacher"],
    "params": {"ambient_dim": 20},
    "sweep": {"embedding_dim": [8, 12, 16], "sparsity": "1:8", "algorithm": ["omp", "cosamp"]},
    "trials": 2,
}
LIMIT = 0.4  # thousands of times what the solves that do not hang take


def hanging(**ways):
    Path("own.py").write_text(PLUGIN)
    Path("log").write_text("")
    for how, place in ways.items():
        Path(f"hang {place}").write_text(how)


def visits():
    return [line.split() for line in Path("log").read_text().splitlines()]


def limited(config=OWN, out=None, **options):
    return rdr_cli.run(config, out, plugins="own.py", quiet=True, **{"jobs": 1, "timeout": LIMIT} | options)


def failed(result):
    return {place["embedding_dim"]: text for _, _, place, text in result.failed_cells()}


def gone(pids):
    for pid in pids:
        with contextlib.suppress(psutil.NoSuchProcess):
            wait_until_gone([psutil.Process(int(pid))])


@pytest.mark.parametrize(
    "text", ["", "0", "0s", "-5", "ten", "5x", "1:30", "1:99:00", "30m1h", "1h30", "inf"]
)
def test_a_bad_duration_is_refused(text):
    assert "--budget takes a time above zero" in rdr("run", "fig1_2", "--budget", text, code=2).stderr


def test_durations():
    texts = {"90s": 90, "2H": 7200, "2 hours 5 sec": 7205, "250ms": 0.25, "1d": 86400, ".5": 0.5}
    assert {text: read_duration("", text) for text in texts} == texts
    for value in (0, -1, "10m", True, np.nan):
        with pytest.raises(InputError, match="timeout must be a positive number of seconds"):
            rdr_cli.run(SMALL, None, timeout=value)


def test_each_kind_of_hang_costs_its_own_cell_once_and_a_later_run_fills_it():
    hanging(loop=8, swallow=7, gil=5, stubborn=3, child=2)
    result = limited(out="results")
    assert failed(result) == dict.fromkeys([2, 3, 5, 7, 8], "the solve took longer than the timeout of 0.4 s")
    places, pids = zip(*visits(), strict=True)
    assert places == tuple("87654321")
    assert len(set(pids[:4])) == 1  # an interruptible hang costs no process
    gone([*pids, Path("child").read_text()])
    for path in Path().glob("hang *"):
        path.unlink()
    assert_same_trials(limited(out="results", timeout=None), run(OWN, plugins="own.py"))


def test_an_import_does_not_count_and_a_draw_does(monkeypatch):
    Path("slow_module.py").write_text(f"import time; time.sleep({2 * LIMIT})")
    hanging(loop="draw", **{"import": 4})
    result = limited(OWN | {"ensembles": ["gaussian", "drawn"]})
    assert result.failures == [("drawn", 0, "drawing the matrix took longer than the timeout of 0.4 s")]


def test_values_are_the_same_under_a_timeout():
    @rdr_cli.ensemble(nestable=True)
    def local(rng, rows, columns):
        return rng.standard_normal((rows, columns))

    config = SMALL | {"ensembles": ["haar", "local"]}
    assert_same_trials(
        rdr_cli.run(config, None, jobs=2, timeout=60, plugins=local), run(config, plugins=local)
    )


def test_a_probe_that_times_out_is_passed_over_as_one_that_raises(monkeypatch):
    job = Job(experiment(problem="embedding", set="orthant"), timeout=1)
    child, measure, failures = guard._Child(job), job.experiment.problem.measure, 0

    def call(method, *arguments):
        if (method, *arguments) != ("answer", slow, False):
            return getattr(child, method)(*arguments), {}, {}

    def raising(instance):
        assert instance.cell["embedding_dim"] != slow + 1
        return measure(instance)

    monkeypatch.setattr(job.experiment.problem, "measure", raising)
    for slow in range(8):  # noqa: B007
        held = SimpleNamespace(job=job, process=True, call=call)
        late, raised = guard.GuardedWork(held, Task((0, 0)), id), Work(job, Task((0, 0)))
        late.run(), raised.run()
        assert late.status.tolist() == raised.status.tolist()
        assert late.values["success"].tolist() == raised.values["success"].tolist()
        failures += len(late.outcome().failures)
    assert failures


def test_on_error_counts_an_algorithms_timeout():
    hanging(loop=2)
    params = {"ambient_dim": 4, "embedding_dim": 4, "algorithm": "mine", "on_error": "failure"}
    config = RACE | {"ensembles": "gaussian", "params": params, "sweep": {"sparsity": "1:3"}, "trials": 1}
    result = limited(config)
    assert result.values("success").tolist() == [[1, 0, 1]] and result.values("relative_error")[0, 1] == 1
    assert "mine took longer than the timeout of 0.4 s" in result.caveat_notes()[0]
    for changes in ({"algorithm": "l1"}, {"algorithm": "omp", "on_error": "unknown"}):
        found = experiment(config, params=params | changes)
        assert found.problem.timed_out(next(iter(found.cells())), None, 1.0) is None


def test_without_a_worker_a_timeout_is_refused(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with pytest.raises(RdrError, match=r"the timeout cannot be kept, since .* daemonic"):
        rdr_cli.run(SMALL, None, jobs=1, timeout=1)


def test_a_dask_worker_outlives_a_hang_and_keeps_no_child():
    hanging(gil=5)
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": "."}
    with LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        workers = client.nthreads()
        assert failed(limited(scheduler=client)).keys() == {5}
        assert sorted(place for place, _ in visits()) == list("12345678")
        gone(pid for _, pid in visits())
        assert client.nthreads() == workers


def test_a_budget_ends_a_solve_that_progress_names(monkeypatch, capsys):
    """The solve holds its worker's GIL. The clock jumps to the deadline once it is named."""
    hanging(gil=5)
    monkeypatch.setattr(pool, "_LONG_SECONDS", 0.1)
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0.05)
    said = []

    def left(_):
        said.append(capsys.readouterr().err)
        return 0 if "s: gaussian, trial 0, embedding_dim=5" in "".join(said) else 100

    monkeypatch.setattr(Dispatcher, "_left", left)
    with contextlib.closing(pool.LocalPool(1, Path.cwd())) as workers:
        found = rdr_cli.api.run.one_experiment(OWN, "own.py", None, {})
        result, _, finished = Run(found, None).execute(workers, False, time.monotonic() + 100)
        gone(pid for _, pid in visits())
    assert not finished and not result.failures and not result.complete


@pytest.fixture
def clock(monkeypatch):
    """A second passes in each solve, and at no other time."""
    now, answer = [0.0], Work._answer

    def ticking(*arguments):
        found = answer(*arguments)
        now[0] += 1
        return found

    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    monkeypatch.setattr(Work, "_answer", ticking)
    return now


def budgeted(config, budget, **options):
    return rdr_cli.run(config, "results", name="r", jobs=1, budget=budget, **options)


@pytest.mark.parametrize(("budget", "sampling"), [(30, "independent"), (60, "nested"), (150, "nested")])
def test_lines_advance_evenly_and_continue_to_the_plain_values(clock, caplog, budget, sampling):
    config = RACE | {"sampling": sampling}
    result = budgeted(config, budget)
    assert clock[0] == budget == result.cell_counts()[1] and not result.failures
    assert result.has_current_theory and "The same call continues" in caplog.text
    axis = list(result.sweep).index("sparsity")
    counts = np.array([result.tally(e)[0].reshape(result.shape).sum(axis) for e in range(2)])
    assert np.ptp(counts) <= 3, counts  # of 8 cells a line in each trial
    assert_same_trials(budgeted(config, None), run(config))


def test_a_warm_started_line_is_stored_whole_unless_it_is_too_long(clock):
    config = SMALL | {"set": "subspace", "params": {"ambient_dim": 8, "subspace_dim": 1}}
    assert budgeted(config, 45).cell_counts()[1] == 40
    assert_same_trials(budgeted(config, None), run(config))
    assert budgeted(config, 5, fresh=True).cell_counts()[1] == 5


def test_failed_trials_wait_for_pending_ones(clock):
    hanging()
    Path("hang 3").mkdir()  # the plug-in cannot read it, and raises
    assert budgeted(OWN | {"trials": 3}, 8, plugins="own.py").cell_counts() == (24, 7, 1)
    assert budgeted(OWN | {"trials": 3}, 8, plugins="own.py").cell_counts() == (24, 14, 2)


def test_a_slow_theory_keeps_to_the_budget(clock, monkeypatch, caplog):
    step = TheoryWork.step
    monkeypatch.setattr(TheoryWork, "step", lambda self: (step(self), clock.__setitem__(0, clock[0] + 10)))
    result = budgeted(RACE, 100)
    assert clock[0] == 100 and result.cell_counts()[1] >= 50 and "theory did not fit" in caplog.text
    assert budgeted(RACE, 1000).has_current_theory


def test_configs_share_the_budget_and_pass_on_what_they_leave(clock, monkeypatch):
    monkeypatch.setattr("rdr_cli.runner.choose.LocalPool", lambda *_: pool.Pool())
    short = RACE | {"sweep": RACE["sweep"] | {"sparsity": [1]}, "trials": 1}
    paths = [config_file(f"{name}.yaml", base) for name, base in zip("abc", (short, RACE, RACE), strict=True)]
    said = rdr("run", *paths, "--budget", "2m", "--fresh").stderr
    assert [load(f"results/{name}.npz").cell_counts()[1] for name in "abc"] == [12, 54, 54]
    assert said.count("The budget ended") == said.count("same command without --fresh continues") == 2


def test_precision_is_the_longest_side_of_any_interval():
    result = run(problem="embedding", set="orthant", params={"ambient_dim": 8}, trials=30)
    found = [row["transition"] for row in transitions(result)]
    widest = max(abs(each[end] - each["estimate"]) for each in found for end in ("low", "high"))
    assert f"transitions are known to ±{widest:.2g} in embedding_dim" in precision(result)
    result = run(problem="max_singular_value", ensembles="gaussian")
    widest = 2.5706 * result.values().std(axis=0, ddof=1).max() / np.sqrt(6)  # Student's quantile for 5
    assert f"±{widest:.2g} " in precision(result)
    assert "Too few" in precision(run(trials=1))


def test_rounds_of_one_job_send_it_once(monkeypatch):
    job, workers, pickled = Job(experiment(RACE)), pool.RemotePool(), []
    monkeypatch.setattr(pickle, "dumps", pickled.append)
    for each in (job, job, replace(job)):
        with workers.working(each, print):
            pass
    assert len(pickled) == 2


def test_progress_takes_a_new_total_and_a_remark(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0.01)
    with contextlib.closing(progress.Progress("find", 0, quiet=False)) as shown:
        shown.total, shown.remark = 7, "±0.1"
        wait_for(lambda: "of 7 trials, " in (said := capsys.readouterr().err) and "; ±0.1" in said)


def test_a_solve_may_fork_and_import():
    hanging(fork=3)
    assert limited(timeout=20).complete


def test_a_solve_that_outlasts_the_budget_is_named(monkeypatch, caplog):
    hanging(loop=8)
    Path("own.yaml").write_text(json.dumps(OWN | {"sweep": {"embedding_dim": [8]}}))
    monkeypatch.setattr(dispatch, "_PATIENCE", 1e-6)
    monkeypatch.setattr(Dispatcher, "_left", lambda self: -1.0 if visits() else 600.0)
    rdr("run", "own.yaml", "--plugin", "own.py", "--budget", "1h", "-j", 1)
    assert "embedding_dim=8. If that is a hang, give a --timeout" in caplog.text
