"""`fuzz --coq`: whether the checkers that are extracted from Coq agree with those in Python."""

from collections.abc import Iterable, Iterator, Sequence

from checkers.formal.extracted import Opinion
from checkers.verdicts import Verdict
from okverify.evidence.campaigns.summary import Opinions

_OF_THE_BOUND = ("bound.", "input.", "solution.")


def counted(given: Iterable[Opinion]) -> dict[str, Opinions]:
    return {each.id: Opinions(**{"accepted" if each.status == "confirmed" else each.status: 1}) for each in given}


def _concerns(opinion: Opinion, claim: str) -> bool:
    """A fault in the paper's stages does not excuse a bound that was let through, nor the other way round."""
    return claim.startswith(_OF_THE_BOUND) if opinion.id == "bound" else not claim.startswith("bound.")


def disputed(given: Iterable[Opinion], violations: Sequence[Verdict]) -> Iterator[Opinion]:
    """Those that fail to accept what Python accepts. Python tests more than Coq needs, so it may reject alone."""
    for opinion in given:
        if opinion.status in ("refuted", "unknown") and not any(_concerns(opinion, each.id) for each in violations):
            yield opinion
