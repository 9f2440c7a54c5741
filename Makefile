PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-all lint docs

demo: $(VENV)/.has-base
	$(BIN)/intlift build db4 --bits 24 --tune -o build/db4

test: $(VENV)/.has-test
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-all: $(VENV)/.has-test
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.has-docs
	$(BIN)/python -m docs.tools
	$(BIN)/mkdocs build

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

# One marker for each set of extras, so that `make demo` installs only what it needs.
# Compiling every module to bytecode would take most of the time, and few of them are ever imported.
$(VENV)/.has-%: pyproject.toml $(wildcard intlift/transform/c/*) | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --disable-pip-version-check --editable '.$(if $(filter base,$*),,[$*])'
	touch $@
