PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint verify compile

run: .venv/installed
	$(BIN)/pbee loss --site vancouver

# Compiled once here, or each test process would compile for itself.
compile: .venv/installed-test
	$(BIN)/pbee loss --site tests/data/short.toml --building tests/data/small.toml --samples 2 --audit 0 --workers 1 \
		--out .venv/compile --overwrite >/dev/null

test: compile
	$(BIN)/python -m pytest -n auto --dist worksteal

verify: .venv/installed-test
	$(BIN)/python -m verification

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(None if (3, 11) <= sys.version_info[:2] <= (3, 13) else "pbee needs Python 3.11 to 3.13. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-test: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[test]"
	touch $@
