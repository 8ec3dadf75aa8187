# Every target sets up what it needs in .venv. Choose the interpreter with PYTHON=python3.12.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# An editable install has no bytecode, and some machines forbid writing it on import.
COMPILE := $(BIN)/python -m compileall -q symbolic_bath

.PHONY: appendices test install-test benchmarks notebooks

# The PDF is typeset too, where pdflatex is installed.
appendices: $(VENV)/.core
	$(BIN)/symbolic-bath derive --out out $(if $(shell command -v pdflatex),--pdf)

test: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2 --dist loadgroup

# Builds a wheel, installs it into an empty environment, and uses it outside the checkout.
install-test:
	sh tests/installed.sh "$(PYTHON)"

benchmarks: $(VENV)/.benchmarks
	set -e; for script in $(filter-out %/timing.py %_peers.py,$(wildcard benchmarks/*.py)); do \
		$(BIN)/python $$script; done

# Runs the notebooks, and stores their outputs.
notebooks: $(VENV)/.test
	$(BIN)/python tests/test_notebooks.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[second-reader]'
	$(COMPILE)
	touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	$(COMPILE)
	touch $@
