PYTHON ?= python3
BIN := .venv/bin

.PHONY: build generate test lint clean

build: .venv/ready
	$(BIN)/symq build

# Everything that is generated and committed: generated/, and the pictures and tables of the manual.
generate: build
	$(BIN)/python docs/update.py

test: lint
	$(BIN)/pytest -q -n auto

lint: .venv/ready
	$(BIN)/ruff check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

.venv/ready: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint constraints.txt --editable ".[test]"
	$(BIN)/python -m compileall -q symq
	touch $@

clean:
	rm -rf .venv .mypy_cache .pytest_cache .ruff_cache .hypothesis
