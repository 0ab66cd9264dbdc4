PYTHON ?= python3
VENV ?= .venv
EXTRAS ?= trackeval,motmetrics,report,test

.PHONY: demo test lint docs

demo: $(VENV)/installed
	$(VENV)/bin/tgospa demo

test: $(VENV)/installed
	$(VENV)/bin/python -m pytest -n logical --maxprocesses 8 --dist worksteal

lint: $(VENV)/with-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports --no-cache
	$(VENV)/bin/deno lint
	$(VENV)/bin/deno fmt --check

docs: $(VENV)/with-docs
	$(VENV)/bin/python -m sphinx --quiet --fail-on-warning --fresh-env docs build/docs

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --no-compile --editable ".[$(EXTRAS)]" $(PINS)
	touch $@

$(VENV)/with-%: $(VENV)/installed
	$(VENV)/bin/python -m pip install --quiet --no-compile --editable ".[$*]"
	touch $@
