PYTHON ?= python3
BIN := .venv/bin
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
OUTSIDE_PROGRAMS := nodejs g++ libreoffice-calc chromium fonts-lmodern texlive-latex-recommended lmodern poppler-utils

.PHONY: build generate test test-external lint clean

build: .venv/ready
	$(BIN)/symq build

# Everything that is generated and committed: generated/, and the pictures and tables of the manual.
generate: build
	$(BIN)/python docs/update.py

test: lint
	$(BIN)/pytest -q -n auto --dist loadgroup

# The tests that need outside programs, which `make test` skips where they are absent. It installs them from Debian.
test-external: .venv/ready
	$(SUDO) apt-get update
	$(SUDO) apt-get install --yes --no-install-recommends $(OUTSIDE_PROGRAMS)
	$(BIN)/pytest -q -n auto --dist loadgroup -m external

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
