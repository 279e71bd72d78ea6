# `make run` and `make test` set up .venv on first use. Extra arguments go in ARGS:
#   make run ARGS="planner=refined rounds=10"

# PyBullet has wheels up to Python 3.11; later versions spend some minutes compiling it.
PYTHON ?= $(shell for python in python3.11 python3.12 python3.13 python3; do \
	$$python -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' \
	2>/dev/null && echo $$python && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

KERNELS := setup.py $(shell find perception sim -name "kernels.[ch]")

.PHONY: run test check bench

run: .venv/installed
	$(BIN)/python -m sim.run +attack=worst_case $(ARGS)

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Python 3.11 to 3.13 is needed: install one, or set PYTHON."; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt $(KERNELS) | $(BIN)/pip
	$(INSTALL) --constraint constraints.txt --editable .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt requirements-aviary-test.txt $(KERNELS) | $(BIN)/pip
	$(INSTALL) --constraint constraints.txt --editable '.[dev]'
	$(INSTALL) --no-deps --require-hashes --requirement requirements-aviary-test.txt
	@touch $@ .venv/installed
