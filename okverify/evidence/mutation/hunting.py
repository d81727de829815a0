"""Judges a sample of mutations, and sums it up."""

import itertools
import multiprocessing
from collections import Counter
from collections.abc import Callable, Sequence

from algorithms.model.errors import InputError, OkverifyError
from algorithms.model.instance import PAPER
from okverify.evidence.campaigns.batches import Source
from okverify.evidence.campaigns.running import DEFAULT_EXAMPLES
from okverify.evidence.campaigns.summary import Origin
from okverify.evidence.mutation.operators import PACKAGES, Mutation, all_mutations, sampled
from okverify.evidence.mutation.results import REASONS, Mutant, Sample, reasons
from okverify.evidence.mutation.trial import Baseline, Outcome, baselines, tried
from okverify.formats.plain_text import counted, table
from okverify.runs.fingerprint import source_digest
from okverify.strategies.geometry import Document
from okverify.strategies.solutions import Unbuilt

RUNS_WITH_A_REASON = 40
"""Survivors would take most of the time. Cutting their trials short can only lower the rate that is caught."""


def drawn(examples: int) -> list[tuple[Document, Origin]]:
    """The unsteered examples of `okverify fuzz --examples N`. The problems take turns, so any fault shows early."""
    found = []
    for origin, example in itertools.chain(*zip(*(Source(each).unsteered(examples) for each in PAPER), strict=True)):
        if isinstance(example, Unbuilt):
            raise OkverifyError(f"the unchanged code fails {example}")
        found.append((example, origin))
    return found


def judged(mutation: Mutation, known: Sequence[Baseline], earlier: Mutant | None = None) -> Mutant:
    label = reasons().survivors.get(mutation.id, ())
    if earlier and (label or earlier.outcome != "survived"):
        outcome = Outcome(earlier.outcome, earlier.detail, earlier.examples)
    else:
        outcome = tried(mutation, known, RUNS_WITH_A_REASON if label else None)
    return Mutant(mutation.id, *outcome, *(label if outcome.kind == "survived" else ()))


def hunt(
    count: int,
    *,
    seed: int = 0,
    examples: int = DEFAULT_EXAMPLES,
    only: str = "",
    earlier: Sample | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Sample:
    """Judge `count` of the mutations whose id holds the text `only`."""
    if "fork" not in multiprocessing.get_all_start_methods():
        raise InputError("each mutation runs in a forked process, which this system does not have")
    possible = [mutation for mutation in all_mutations() if only in mutation.id]
    if not possible:
        raise InputError(f"--only: no mutation's id holds {only!r}")
    source = source_digest(*PACKAGES)[:16]
    if earlier and earlier.source != source:
        raise InputError("--again: the paper's algorithms have changed since that sample was judged")
    before = {mutant.id: mutant for mutant in earlier.mutants} if earlier else {}
    progress("running the unchanged code")
    documents = drawn(examples)
    known, chosen, mutants = baselines(documents), sampled(possible, count, seed), list[Mutant]()
    for mutation in chosen:
        progress(f"mutations: {len(mutants)} of {len(chosen)}")
        mutants.append(judged(mutation, known, before.get(mutation.id)))
    return Sample(seed=seed, possible=len(possible), examples=len(documents), source=source, mutants=mutants)


def describe(sample: Sample) -> str:
    kinds = Counter(mutant.kind for mutant in sample.mutants if mutant.kind)
    ways = f"{sample.count('violation')} by a violation, {sample.count('crash')} by a crash"
    rows = [
        ("Caught", f"{sample.caught}: {ways}, {sample.count('timeout')} by not ending"),
        ("Harmless", f"{kinds.total()}, model-labelled" + "".join(f"; {n} {kind}" for kind, n in kinds.most_common())),
        ("Unexplained", str(len(sample.unexplained))),
    ]
    lines = [
        f"{len(sample.mutants)} of {counted(sample.possible, 'mutation')} from seed {sample.seed}, "
        f"against {counted(sample.examples, 'example')}",
        *table(rows),
        *(f"survived ({mutant.detail}): {mutant.id}" for mutant in sample.unexplained),
    ]
    if sample.unexplained:
        lines.append(f"Make a campaign catch each of these, or say in {REASONS.name} why it is harmless.")
    return "\n".join(lines)
