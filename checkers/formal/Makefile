# Compiles proofs in place while you work on them: `make`, or `make Library/Sums.vo` for one file and what it needs.
# `okverify prove --coq` does not use this file. It builds in a cache of its own.
SOURCES := $(patsubst ./%,%,$(shell find . -name '*.v' -not -path './Extraction/*'))

all: $(SOURCES:.v=.vo)

%.vo: %.v
	coqc -q -noglob -Q . Okverify $<

.dependencies: $(SOURCES)
	@coqdep -Q . Okverify $^ > $@

include .dependencies
