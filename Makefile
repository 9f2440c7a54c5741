PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# uv is used where it is installed, since it is several times faster. `make UV=` uses pip.
UV ?= $(shell command -v uv)
# Compiling every module to bytecode would take pip longest, and few of them are ever imported.
PIP_INSTALL := install --quiet --no-compile --disable-pip-version-check
PRINT_DEPENDENCIES := import tomllib; \
  print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")
SOURCES := pyproject.toml $(wildcard intlift/transform/c/*)

.PHONY: demo test test-all lint docs install-dependencies install-project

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

ifneq ($(UV),)
INSTALL := $(UV) pip install --quiet --python $(BIN)/python

$(BIN)/pip:
	$(UV) venv --quiet --seed --python $(PYTHON) $(VENV)
else
INSTALL := $(BIN)/pip $(PIP_INSTALL)

# The newest pip reads an index twice as fast as Python's own copy, and is quicker to fetch than that is to set up.
# Fetching it takes a pip of 22.3 or later.
$(BIN)/pip:
	$(PYTHON) -m venv --without-pip $(VENV)
	$(PYTHON) -m pip --python $(BIN)/python $(PIP_INSTALL) pip 2>/dev/null || $(PYTHON) -m venv $(VENV)

# pip does one thing at a time, so one pip fetches the dependencies while another compiles the kernel.
$(VENV)/.has-base: $(SOURCES) | $(BIN)/pip
	$(MAKE) --no-print-directory --jobs=2 install-dependencies install-project
	touch $@
endif

install-dependencies:
	$(BIN)/python -c '$(PRINT_DEPENDENCIES)' > $(VENV)/dependencies.txt
	$(INSTALL) --requirement $(VENV)/dependencies.txt

install-project:
	$(INSTALL) --no-deps --editable .

# One marker for each set of extras, so that `make demo` installs only what it needs.
$(VENV)/.has-%: $(SOURCES) | $(BIN)/pip
	$(INSTALL) --editable '.$(if $(filter base,$*),,[$*])'
	touch $@
