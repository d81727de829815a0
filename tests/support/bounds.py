"""Small random instances of every kind, and proofs for them that lean on relaxations rather than enumeration."""

import random
from fractions import Fraction
from unittest import mock

from algorithms import evaluation
from algorithms.control import Control
from algorithms.model.numbers import ZERO
from algorithms.solver import completed
from algorithms.solver.bounds import prove, tree
from checkers.auditor import Auditor
from okverify.formats import from_document

PROBLEMS = ("robust", "matroid", "knapsack", "fault-tolerant")
OBJECTIVES = ("median", "center", "top", "centdian", "falling")
MAGNITUDES = ("small", "even", "wide", "near-limit", "offset", "beyond")


def scattered(points, redundancy=None, **keys):
    draw = random.Random(points)
    places = [{"id": str(index), "at": [draw.randrange(1000), draw.randrange(1000)]} for index in range(points)]
    return from_document({"facilities": places, "clients": places, **keys}, redundancy=redundancy)


def random_instance(seed, problem, objective, magnitude="small", sites=8, clients=12):
    draw = random.Random(seed)
    distance = {
        "small": lambda: draw.randint(0, 30),
        "even": lambda: 10 * draw.randint(0, 3),
        "wide": lambda: draw.randint(0, 10 ** draw.randint(0, 10)),
        "near-limit": lambda: draw.randint(0, 10**18),
        "offset": lambda: 10**17 + draw.randint(0, 9),
        "beyond": lambda: draw.randint(0, 10 ** draw.choice([25, 90])),
    }[magnitude]
    ids = [f"f{index}" for index in range(sites)]
    k, served = draw.randint(1, (sites + 1) // 2), clients
    document = {
        "facilities": [{"id": id} for id in ids],
        "clients": [{"id": f"c{index}"} for index in range(clients)],
        "distances": [[distance() for _ in ids] for _ in range(clients)],
    }
    if problem == "robust":
        served -= draw.randint(0, clients // 2)
        document |= {"k": k, "outliers": clients - served}
    elif problem == "matroid":
        edges = {id: draw.sample(range(k + 2), 2) for id in ids}
        groups = [{"members": ids[start::k], "limit": draw.randint(1, 2)} for start in range(k)]
        kinds = [{"kind": "graphic", "edges": edges}, {"kind": "laminar", "groups": groups}]
        document |= {"matroid": draw.choice(kinds)} | draw.choice([{}, {"k": k}])
    elif problem == "knapsack":
        costs = [Fraction(draw.randint(0, 12), draw.randint(1, 3)) for _ in ids]
        for facility, cost in zip(document["facilities"], costs, strict=True):
            facility["cost"] = str(cost)
        document["budget"] = str(min(costs) + Fraction(draw.randint(0, 80), 7))
    else:
        for client in document["clients"]:
            client["requirement"] = draw.randint(1, min(k, 3))
        document["k"] = k
    document["objective"] = {
        "top": f"top:{draw.randint(1, served)}",
        "centdian": "centdian:6/7",
        "falling": [str(w) for w in sorted(Fraction(draw.randint(1, 40), draw.randint(1, 9)) for _ in range(served))][
            ::-1
        ],
    }.get(objective, objective)
    return from_document(document)


def unaided_proof(instance, gap=ZERO, control=None, enumerated=0):
    """The answer and the bound, with no search to help, and enumeration only up to this many distances."""
    first = completed(instance, ())
    with mock.patch.object(tree, "_ENUMERATED_ENTRIES", enumerated):
        return prove(instance, first, lambda suggestion: first, gap=gap, control=control or Control())


def objections(instance, opened, bound):
    """The claims on the bound that fail."""
    auditor = Auditor(instance)
    auditor.feed(bound)
    auditor.feed(evaluation.answer(instance, opened))
    verdicts = [verdict for verdict in auditor.verdicts() if verdict.id.startswith("bound.")]
    # A study's claim that there is no solution sees nothing beside an answer.
    wanted = {"bound.infeasible": ("skipped", "vacuous")}
    return {verdict.id for verdict in verdicts if verdict.status not in wanted.get(verdict.id, ("holds",))}
