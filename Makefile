PYTHON ?= python3
VENV ?= .venv
PIP_FLAGS ?=
READY := $(VENV)/.ready

.PHONY: compare test lint docs pictures install floors

compare: $(READY)
	$(VENV)/bin/python compare.py

test: $(READY)
	$(VENV)/bin/python -m pytest -q -n 2 --dist worksteal

lint: $(READY)
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/lint-imports

docs: $(READY)
	$(VENV)/bin/mkdocs build --strict

pictures: $(READY)
	$(VENV)/bin/python -m tools.pictures

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --disable-pip-version-check $(PIP_FLAGS) --editable ".[dev]"
	touch $@

# A smoke test on the lowest version of every dependency that pyproject.toml allows.
floors:
	$(PYTHON) -m venv --clear $(VENV)-floors
	$(PYTHON) tests/support/floors.py > $(VENV)-floors/pins.txt
	$(VENV)-floors/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(VENV)-floors/pins.txt ".[dev]"
	$(VENV)-floors/bin/python -m pytest -q -n 2 tests/test_smoke.py
