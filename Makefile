# Every target builds its own environment in .venv. They need only Python 3.11+ and make.
PYTHON ?= $(shell for p in python3 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN := $(VENV)/bin
RDR := $(BIN)/rdr
PLUGIN := --plugin experiments/plugins/total_variation.py
# `venv`, if the environment is missing, was left half made, or has lost its Python.
REPAIR := $(shell $(BIN)/python -I -c 'import pip' 2>/dev/null || echo venv)
# Every requirement in pyproject.toml, those of the extras too, at its lower bound.
LOWEST = $(shell $(PYTHON) -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
	print(*{r.replace(">=", "==") for r in sum(p["optional-dependencies"].values(), p["dependencies"])})')

.PHONY: paper experiments test lint wheel lowest bench bench-large false-alarms stored gallery clean venv
# The targets share one environment, and each uses every core by itself.
.NOTPARALLEL:

paper: $(VENV)/.base  ## compute the paper's nine figures from scratch, draw them and check their claims
	rm -rf results/reproduced
	$(RDR) run configs --out results/reproduced
	$(RDR) plot results/reproduced
	$(RDR) check results/reproduced
	@echo "The figures are in results/reproduced/figures/"

experiments: $(VENV)/.base  ## the further studies; a second call continues the first
	$(RDR) run experiments experiments/plugins $(PLUGIN) --out results/experiments
	$(RDR) plot results/experiments
	$(RDR) check results/experiments
	@echo "The figures are in results/experiments/figures/"

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

wheel: $(VENV)/.dev  ## build the wheel, and try it in a clean environment outside the checkout
	rm -rf dist
	$(BIN)/python -m build --wheel
	trial=$$(mktemp -d) && trap 'rm -rf "$$trial"' EXIT && $(PYTHON) -m venv "$$trial/env" && \
		"$$trial/env/bin/pip" install --quiet dist/*.whl && cd "$$trial" && \
		env/bin/rdr run fig1_2 && env/bin/rdr plot results/ && test -s results/figures/fig1_2.png && \
		env/bin/rdr run own_matrix total_variation --trials 2 && \
		for path in "$(CURDIR)"/experiments/*/*.yaml; do \
			test -s env/lib/*/site-packages/rdr_cli/bundled/$${path#"$(CURDIR)"/} || exit 1; done

lowest:  ## the tests, at the lowest versions that pyproject.toml allows
	$(PYTHON) -m venv --clear $(VENV)-lowest
	$(VENV)-lowest/bin/pip install --quiet -e . $(patsubst %,'%',$(or $(LOWEST),$(error no lower bounds were read)))
	$(VENV)-lowest/bin/pytest -n auto --maxprocesses 4

bench: $(VENV)/.bench  ## speed and memory at the paper's size; races, and the cost and coverage of `find`
	$(BIN)/python experiments/benchmarks/paper.py
	$(BIN)/python experiments/benchmarks/solves.py 64
	$(BIN)/python experiments/benchmarks/scaling.py start-up
	$(BIN)/python experiments/benchmarks/algorithms.py
	$(BIN)/python experiments/benchmarks/grids.py
	$(BIN)/python experiments/benchmarks/races.py
	$(BIN)/python experiments/benchmarks/noisy_l1.py
	$(BIN)/python experiments/benchmarks/find_coverage.py

bench-large: $(VENV)/.bench  ## the same for large problems and long runs; it needs 5 GB
	$(BIN)/python experiments/benchmarks/solves.py 640
	$(BIN)/python experiments/benchmarks/scaling.py dimension workers trials
	$(BIN)/python experiments/benchmarks/large.py

false-alarms: $(VENV)/.base  ## how often the shipped claims hold over 20 seeds; it takes hours, and can be continued
	$(BIN)/python experiments/benchmarks/false_alarms.py

stored: paper  ## renew results/paper
	cp results/reproduced/*.npz results/paper/

gallery: $(VENV)/.base  ## renew the pictures in docs/figures
	$(BIN)/python docs/figures/renew.py

clean:
	rm -rf $(VENV) $(VENV)-lowest dist

venv:
	@test -n "$(PYTHON)" || { echo "rdr needs Python 3.11 or later; set PYTHON to its path" >&2; exit 2; }
	rm -f $(BIN)/python $(BIN)/python3 $(BIN)/python3.* $(VENV)/.base $(VENV)/.dev $(VENV)/.bench
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml $(REPAIR)
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml $(REPAIR)
	$(BIN)/python -m pip install --quiet -e '.[$*]'
	@touch $@ $(VENV)/.base
