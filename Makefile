PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# uv is used where it is installed, since it is several times faster. `make UV=` uses pip.
UV ?= $(shell command -v uv)
# Compiling every module to bytecode would take pip longest, and few of them are ever imported.
PIP_INSTALL := $(BIN)/pip install --no-compile --disable-pip-version-check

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
	$(if $(UV),$(UV) venv --quiet --seed --python $(PYTHON),$(PYTHON) -m venv) $(VENV)

# One marker for each set of extras, so that `make demo` installs only what it needs.
$(VENV)/.has-%: pyproject.toml $(wildcard intlift/transform/c/*) | $(BIN)/pip
	$(if $(UV),$(UV) pip install --python $(BIN)/python,$(PIP_INSTALL)) --quiet --editable '.$(if $(filter base,$*),,[$*])'
	touch $@
