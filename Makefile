PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint docs evidence packaging report benchmark

demo: $(VENV)/.installed
	$(BIN)/okverify run examples/villages.csv -k 4 --outliers 3 --objective top:10 --round up:2

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 -q

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed
	$(BIN)/okverify claims --markdown > docs/claims.md
	$(BIN)/okverify errata --markdown > docs/errata.md

# A campaign that must reach every branch, then the seeded faults, the errata and the proofs.
evidence: $(VENV)/.installed-dev
	$(BIN)/okverify fuzz --examples 300 --workers 2 --require-coverage
	$(BIN)/okverify mutants
	$(BIN)/okverify errata
	$(BIN)/okverify prove

# A wheel, and an install from git, must each run outside the checkout.
packaging:
	PYTHON=$(PYTHON) bash .ci/packaging

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,cluster,cvc5]'
	touch $@
