PYTHON ?= python3
BIN = .venv/bin
# Compiling every installed file would double the wait, and most are never imported. Python compiles the rest on first use.
unexport PYTHONDONTWRITEBYTECODE
INSTALL = $(BIN)/pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt -e

.PHONY: demo test slow lint long third-party

demo: .venv/examples.installed
	$(BIN)/macrorep run experiment=mm1 phi=50 macroreps=40 'methods=[classical,bayes]'

test: .venv/test.installed
	$(BIN)/pytest -q -n 2 --dist worksteal -m 'not slow'

# The tutorial, clusters, signals, the browser and the samplers' calibration.
slow: .venv/test.installed
	$(BIN)/pytest -q -n 2 --dist worksteal -m slow

# Coverage studies and fault runs, which print their figures. Choose some with K=WORD.
long: .venv/test.installed
	$(BIN)/pytest -q -s tests/long -k '$(K)'

# The recipes of docs/your-model.md, with the libraries that they use. One needs a C compiler.
third-party: .venv/test.installed .venv/third-party.installed
	$(BIN)/pytest -q -n 2 tests/third_party

lint: .venv/test.installed .venv/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/%.installed: pyproject.toml constraints.txt | $(BIN)/pip
	$(INSTALL) '.[$*]'
	touch $@
