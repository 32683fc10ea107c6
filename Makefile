# Every target sets up .venv first. Needs only Python 3.11 or later, and make.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: example app test lint docs benchmark

example: .venv/core
	$(BIN)/fuzzy-newsvendor solve examples/bakery.csv --budget 500 --integer

app: .venv/app
	$(BIN)/fuzzy-newsvendor app

test: .venv/dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/docs
	$(BIN)/python -m docs.site

# stockpyl is only a peer to time. It asks for documentation tools that its newsvendor never uses.
benchmark: .venv/dev
	$(BIN)/pip install --quiet --no-deps stockpyl
	$(BIN)/python -m tests.benchmarks $(ONLY)

.venv/core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/app: .venv/core plugins/app/pyproject.toml
	$(BIN)/pip install --quiet --editable plugins/app
	touch $@

.venv/dev: .venv/core $(wildcard plugins/*/pyproject.toml)
	$(BIN)/pip install --quiet --editable ".[dev]" $(addprefix --editable ,$(wildcard plugins/*))
	touch $@

.venv/docs: .venv/dev
	$(BIN)/pip install --quiet --editable ".[docs]"
	touch $@
