# Each target sets up what it needs: a virtual environment in .venv, and WeasyPrint's system libraries.
PYTHON ?= python3
BASELINE ?= ../shared/tools/baseline_fit.py
BIN := .venv/bin
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 8 --dist worksteal

.PHONY: demo open test test-slow compiled benchmark lint setup

demo: setup
	$(BIN)/metro demo --out reports

open: setup
	test -f reports/workbench/campaign.toml || $(BIN)/metro simulate --exact --out reports/workbench
	cp tests/data/check-history-1.json reports/workbench/check-history.json
	$(BIN)/metro open reports/workbench

test: lint compiled
	$(PYTEST) -m "not slow"

test-slow: compiled
	$(PYTEST) -m slow

# Many tests start metro anew, and Python may have been told not to keep its bytecode.
compiled: setup
	$(BIN)/python -m compileall -q metro

benchmark: setup
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[benchmark]'
	$(BIN)/python -W ignore benchmarks/speed.py $(BASELINE)
	$(BIN)/python -W ignore benchmarks/arithmetic.py

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

setup: .venv/installed
	@sh .ci/system-libraries $(BIN)/python

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "metro needs Python 3.11 or later: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
