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

# The campaign's folder is named after the code, so an interrupted one resumes and a change starts another.
# A violation or a crash (exit code 1 or 4) must still reach the report.
EXAMPLES ?= 5000
WORKERS ?= 2
report: $(VENV)/.installed-dev
	code=$$($(BIN)/python -c 'from okverify.evidence.campaigns.versions import versions; print(versions(None)["source"])') && \
	campaign=out/campaign-$$code && \
	{ $(BIN)/okverify fuzz --examples $(EXAMPLES) --workers $(WORKERS) --out $$campaign || [ $$? = 1 -o $$? = 4 ]; } && \
	$(BIN)/okverify report $$campaign --gather --workers $(WORKERS) --out reports --picture reports/overview.png

# DATA is the folder of public instances: see docs/benchmarks.md.
benchmark: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[benchmark]'
	$(BIN)/python -m benchmarks.answers "$(or $(DATA),$(OKVERIFY_DATA))"

# A wheel, and an install from git, must each run outside the checkout.
packaging:
	PYTHON=$(PYTHON) bash .ci/packaging

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev,cluster,cvc5,geo,mip]'
	touch $@
