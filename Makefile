PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint types

# The thesis's simulation on all cores, and its plot.
run: .venv/installed
	mkdir -p results
	$(BIN)/frozengas run jobs/thesis.toml -n all -o results/thesis.h5
	$(BIN)/frozengas plot results/thesis.h5 -o results/thesis.png

test: .venv/installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup $(ARGS)

lint: .venv/installed-test types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache

types: .venv/installed-test
	$(BIN)/mypy

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	{ echo "frozengas needs Python 3.11 or later. Name one: make PYTHON=python3.11"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[mpich,atoms]'
	touch $@

.venv/installed-test: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[mpich,atoms,test]'
	touch .venv/installed $@
