# Each target does its own set-up in .venv. It needs Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test lint report benchmarks errata picture

verify: .venv/.base
	$(BIN)/theorycheck verify

test: .venv/.dev
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

report: .venv/.base
	$(BIN)/theorycheck report --out report

benchmarks: .venv/.base
	$(BIN)/pip install -q -e ".[benchmarks]"
	for script in waiting ratios exact chains; do $(BIN)/python benchmarks/$$script.py || exit; done

errata: .venv/.base
	$(BIN)/python docs/write_errata.py > docs/errata.md

picture: .venv/.base
	$(BIN)/python docs/take_picture.py

.venv/.base: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	@touch $@

.venv/.dev: .venv/.base
	$(BIN)/pip install -q -e ".[dev]"
	@touch $@
