PYTHON ?= python3
VENV ?= .venv
PEERS ?= .venv-peers
BIN := $(VENV)/bin

# The tests that start no Ray, compile no search and open no browser.
FAST := tests/quaylab/test_api.py tests/quaylab/test_docstrings.py tests/solvers/io/sheets \
        $(wildcard tests/pipelines/analysis tests/solvers/*/test_check.py tests/solvers/*/test_formats.py)

.PHONY: install demo test test-fast format lint docs bench clean

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: $(VENV)/.installed
	$(BIN)/quaylab run demo

test: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

test-fast: $(VENV)/.installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 $(FAST) --ignore tests/solvers/io/sheets/test_port.py

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict

# OR-Tools bundles a HiGHS that clashes with ours, so the peers have an environment of their own.
$(PEERS)/.installed: benchmarks/peers/requirements.txt
	test -x $(PEERS)/bin/python || $(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --requirement $<
	touch $@

# `make bench ONLY="berth cranes"` runs some of benchmarks/targets.
bench: $(VENV)/.installed $(PEERS)/.installed
	QUAYLAB_PEERS="$(abspath $(PEERS))" $(BIN)/python -m benchmarks $(ONLY)

clean:
	rm -rf $(VENV) $(PEERS) site dist
