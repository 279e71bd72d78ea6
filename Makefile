# `make run` and `make test` set up .venv on first use. Extra arguments go in ARGS:
#   make run ARGS="planner=refined rounds=10"

# PyBullet has wheels up to Python 3.11; later versions spend some minutes compiling it.
PYTHON ?= $(shell for python in python3.11 python3.12 python3.13 python3; do \
	$$python -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 13))' \
	2>/dev/null && echo $$python && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

KERNELS := setup.py $(shell find perception sim -name "kernels.[ch]")

# Each library at its lower bound is tried on these. Two tests are left out for their references:
# older OpenCV finds a chessboard's corners half a pixel off, and older Rerun compresses its names.
LOWEST := build/lowest
LOWEST_TESTS := -k "not a_real_board and not rerun_recording" tests/compatibility/test_stored.py \
	$(addprefix tests/perception/,test_lens.py test_markers.py test_motion.py trackers/test_labelled.py) \
	$(addprefix tests/planning/,test_api.py planners/test_exact.py) \
	$(addprefix tests/sim/,config/test_overrides.py env recording/test_files.py test_coverage.py \
		recording/video/test_file.py track/test_command.py vehicles/mavlink/test_link.py \
		world/targets/replay/test_formats.py)

.PHONY: run test check bench lowest

run: .venv/installed
	$(BIN)/python -m sim.run +attack=worst_case $(ARGS)

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

check: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest.py >$(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/bounds.txt \
		--editable '.[aviary,cluster,hil,rl,viewer]' geographiclib pytest
	$(LOWEST)/bin/python -m pytest $(LOWEST_TESTS) $(ARGS)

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
