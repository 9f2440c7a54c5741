PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# uv is used where it is installed, since it is faster. `make UV=` uses pip.
UV ?= $(shell command -v uv)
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
# Compiling every module to bytecode would take pip longest, and few of them are ever imported.
export PIP_COMPILE := false
export PIP_DISABLE_PIP_VERSION_CHECK := true
# A new pip would pass on what setuptools says about every editable install and about `pyproject.toml`.
PIP_OF = PYTHONWARNINGS='ignore:Editable installation,ignore:`[tool.' $(1) -m pip
INSTALL := $(call PIP_OF,$(BIN)/python) install --quiet
# Since 22.3, a pip can install into another environment, which then need not be seeded with an old one.
HAS_OUTER_PIP := $(shell $(PYTHON) -c \
  'import pip; assert [*map(int, pip.__version__.split(".")[:2])] >= [22, 3]' 2>/dev/null && echo yes)
OUTER_INSTALL := $(call PIP_OF,$(PYTHON)) --python $(BIN)/python install --quiet
FIRST_INSTALL := $(if $(HAS_OUTER_PIP),$(OUTER_INSTALL),$(INSTALL))
PRINT_DEPENDENCIES := import tomllib; \
  print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["dependencies"], sep="\n")

$(BIN)/activate:
	$(PYTHON) -m venv $(if $(HAS_OUTER_PIP),--without-pip) $(VENV)

# The newest pip reads an index twice as fast as that of Python 3.11.
$(BIN)/pip: | $(BIN)/activate
	$(FIRST_INSTALL) pip

# pip does one thing at a time, so one pip fetches the dependencies while another compiles the kernel.
$(VENV)/.has-base: $(SOURCES) | $(BIN)/activate
	$(MAKE) --no-print-directory --jobs=2 install-dependencies install-project
	touch $@

install-dependencies: $(BIN)/pip
	$(BIN)/python -c '$(PRINT_DEPENDENCIES)' > $(VENV)/dependencies.txt
	$(INSTALL) --requirement $(VENV)/dependencies.txt

install-project:
	$(FIRST_INSTALL) --no-deps --editable .
endif

# One marker for each set of extras, so that `make demo` installs only what it needs.
$(VENV)/.has-%: $(SOURCES) | $(BIN)/pip
	$(INSTALL) --editable '.$(if $(filter base,$*),,[$*])'
	touch $@
