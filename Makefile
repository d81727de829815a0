PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check

.PHONY: demo test lint docs evidence coverage mutation formal packaging report benchmark

demo: $(VENV)/.installed
	$(BIN)/okverify run examples/villages.csv -k 4 --outliers 3 --objective top:10 --round up:2
	@echo; echo "This skipped the checks that need Coq. \`make formal\` runs them: see docs/formal.md."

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

# The default campaign and one of general studies, then the seeded faults, the errata and Z3's steps.
evidence: coverage
	$(BIN)/okverify fuzz --problem general --require-coverage --workers $(WORKERS)
	$(BIN)/okverify mutants --workers $(WORKERS)
	$(BIN)/okverify errata
	$(BIN)/okverify prove

# The default campaign must reach every branch, and execute this share of the paper's algorithms and the bound's checker.
PAPER_LINES = algorithms/reduction/*,algorithms/iterative/*,algorithms/fault_tolerant/*
coverage: $(VENV)/.installed-dev
	mkdir -p out
	$(BIN)/coverage run --data-file=out/coverage --include='$(PAPER_LINES),checkers/bound/*' -m okverify fuzz --require-coverage
	$(BIN)/coverage report --data-file=out/coverage --include='$(PAPER_LINES)' --precision=1 --fail-under=95
	$(BIN)/coverage report --data-file=out/coverage --include='checkers/bound/*' --precision=1 --fail-under=90

# Fails if a mutation survives and survivors.json has no reason for it.
MUTATIONS ?= 300
SEED ?= 0
mutation: $(VENV)/.installed-dev
	$(BIN)/python -m okverify.evidence.mutation --count $(MUTATIONS) --seed $(SEED) --out $(or $(OUT),out/mutation.json)

# These need Coq: see docs/formal.md.
formal: $(VENV)/.installed-dev
	$(BIN)/okverify prove --coq
	$(BIN)/pytest -n auto --maxprocesses 4 -q -m coq
	$(BIN)/okverify fuzz --coq --workers $(WORKERS)

# The campaigns' folders are named after the code, so an interrupted one resumes and a change starts another.
# A violation or a crash (exit code 1 or 4) must still reach the report.
EXAMPLES ?= 2000
WORKERS ?= 2
report: $(VENV)/.installed-dev
	code=$$($(BIN)/python -c 'from okverify.evidence.campaigns.versions import versions; print(versions(None)["source"])') && \
	fuzz() { $(BIN)/okverify fuzz --coq --examples $(EXAMPLES) --workers $(WORKERS) "$$@" || [ $$? = 1 -o $$? = 4 ]; } && \
	fuzz --out out/campaign-$$code && \
	fuzz --problem general --seed 1 --out out/studies-$$code && \
	$(BIN)/okverify prove --coq --json > out/proofs.json && \
	$(BIN)/okverify report out/campaign-$$code out/studies-$$code out/proofs.json reports/mutation.json \
		--gather --workers $(WORKERS) --out reports --picture reports/overview.png

# DATA is the folder of public instances: see docs/benchmarks.md.
benchmark: $(VENV)/.installed
	$(PIP) --editable '.[benchmark]'
	$(BIN)/python -m benchmarks.answers "$(or $(DATA),$(OKVERIFY_DATA))"

# A wheel, and an install from git, must each run outside the checkout.
packaging:
	PYTHON=$(PYTHON) bash .ci/packaging

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PIP) --editable .
	touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(PIP) --editable '.[dev,cluster,cvc5]'
	$(PIP) --only-binary :all: --editable '.[geo]' geopandas || echo "The geo extra has no build here, so its tests will skip."
	$(PIP) --editable '.[mip]' || echo "mip has no build here, so the tests of CBC will skip."
	touch $@
