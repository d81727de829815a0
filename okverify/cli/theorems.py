"""What `okverify prove --coq` prints."""

from collections.abc import Iterator, Sequence

from checkers.catalogue import STATEMENTS
from checkers.formal.theorems import Theorem
from okverify.formats.plain_text import counted, table

_WORST_FIRST = "failed", "missing", "partial", "proved"


def _explanation(theorem: Theorem) -> Iterator[tuple[str, str]]:
    yield "says", theorem.statement
    if theorem.assumes:
        yield "from", ", ".join(theorem.assumes)
    if theorem.detail:
        yield "because", theorem.detail


def listing(theorems: Sequence[Theorem], explain: bool) -> Iterator[str]:
    """A statement has the worst status of its theorems."""
    groups = {id: group for id in STATEMENTS if (group := [each for each in theorems if each.claim == id])}
    statuses = {id: min((each.status for each in group), key=_WORST_FIRST.index) for id, group in groups.items()}
    if not explain:
        yield from table((id, f"{status}: {STATEMENTS[id].summary}") for id, status in statuses.items())
        yield ""
    told = set()
    for theorem in theorems:
        # One broken file fails many theorems with the same words.
        if explain or (theorem.status in ("failed", "partial") and theorem.detail not in told):
            told.add(theorem.detail)
            status = theorem.status if theorem.status == "proved" else theorem.status.upper()
            yield f"{theorem.claim}, {theorem.name}: {status}"
            yield from table(_explanation(theorem), width=10)
            yield ""
    numbered = [status for id, status in statuses.items() if STATEMENTS[id].numbered]
    closed = sum(each.status in ("proved", "partial") for each in theorems)
    whole = f"{numbered.count('proved')} of {counted(len(numbered), 'statement')} whole, as repaired and at every size"
    yield f"Coq proves {whole}." if numbered else "None of the paper's statements was asked for."
    yield f"It checked {counted(closed, 'theorem')} and found no axiom under them. Running time is not covered."
    if not explain:
        yield "`okverify prove --coq lemma-8` shows a statement's theorems, and the rules that they start from."
