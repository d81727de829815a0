"""Instances so small that all of the paper's guesses can be tried, or at least listed, in a fraction of a second."""

from hypothesis import strategies as st

from algorithms.control import Control
from algorithms.model.instance import Problem
from okverify.formats import from_document
from okverify.strategies.constraints import constrained
from okverify.strategies.geometry import Document, on_a_line
from okverify.strategies.solutions import building

MOST_TRIED = 80
MOST_LISTED = 3000

_SHAPES = ([4, 3, 2, 1, 1], None, [2, 1, 1, 1, 1], [4, 1, 1, 1, 1], [3, 2, 2, 1, 1], None, [0] * 5)
"""Weights with several slopes, but few; any weights; and none, where U is 0."""


def _guesses(document: Document, most: int) -> int:
    from algorithms import pipeline
    from algorithms.metric import make_metric

    with building(document):
        instance = from_document(document)
        return pipeline.count_guesses(instance, make_metric(instance, Control())[0], most)


@st.composite
def few_guesses(draw: st.DrawFn, problem: Problem, max_sites: int, max_clients: int, most: int) -> Document:
    """With at most so many guesses. Places are taken away until that is so."""
    place = st.integers(0, draw(st.sampled_from((12, 40, 6))))
    sites = [draw(place) for _ in range(min(3 if most <= MOST_TRIED else 4, max_sites))]
    clients = [draw(place) for _ in range(min(5, max_clients))]
    chosen = {"epsilon": draw(st.sampled_from(("1", "1/2", "1", "34/35")))}
    if problem is Problem.FAULT_TOLERANT:
        chosen["delta"] = draw(st.sampled_from(("1/10", "1")))
    elif problem is not Problem.MATROID:
        chosen["rho"] = draw(st.sampled_from(("2/5", "1/2", "1/4", "3/4")))
        chosen["delta"] = draw(st.sampled_from(("1/2", "1/4", "2/3")))
    while True:
        document = draw(constrained(problem, on_a_line(sites, clients))) | {"parameters": chosen}
        if shape := draw(st.sampled_from(_SHAPES)):
            document["objective"] = shape[: len(document["objective"])]
        if len(sites) + len(clients) == 2 or _guesses(document, most) <= most:
            return document
        (clients if len(clients) >= len(sites) and len(clients) > 1 else sites).pop()
