"""Writes a study, its answer and the proof of its bound out for the checker of TheoremsBound.v.

`_study` and `_answer` say what the theorems are about, and are trusted. A slip in the steps or the hints could make the
checker refuse a proof, but not accept one.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from algorithms.model.bound import AnyStep, Bound, CostSplit, Enumeration, FacilitySplit, Infeasible, Lagrangian, Leaf
from algorithms.model.geometry import MOST_PLACES, Graph, Points
from algorithms.model.instance import Instance
from algorithms.model.matroids import LaminarMatroid, UniformMatroid
from algorithms.model.numbers import ZERO, Integers, Q, text
from algorithms.model.records import Answer, Record
from algorithms.model.study import Study
from checkers.bound.setting import Setting, kind_for
from checkers.formal.building import Report
from checkers.formal.extracted import Finding, Tree, ask
from checkers.lengths import lengths_of
from checkers.matroids import rank_function

_MOST_POINTS = 25_000
"""Of clients, and of sites. Coq's functions on lists take stack in proportion."""

_ROWS_AT_ONCE = 8
_NORMS, _DIRECTIONS = ("euclidean", "manhattan", "att"), ("down", "up", "nearest")
"""In the driver's order."""


class _Chunks:
    """Long runs of numbers, which go to the driver as they are."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def __call__(self, content: str | bytes) -> int:
        """Its position, by which the tree names it."""
        self.parts.append(content.encode(errors="replace") if isinstance(content, str) else content)
        return len(self.parts) - 1

    def framed(self) -> list[bytes]:
        return [b"%d\n" % len(self.parts), *(each for part in self.parts for each in (b"%d\n" % len(part), part))]


def _present(**fields: Tree) -> Tree:
    return {name: value for name, value in fields.items() if value is not None}


def _rows(instance: Instance) -> Iterable[Integers]:
    """Each client's distances. Great circles are slow, so among one set of points each pair is measured once."""
    lengths, points, sites = lengths_of(instance), instance.geometry, np.arange(len(instance.facilities))
    if not isinstance(points, Points) or points.clients != points.facilities:
        return (row for _, block in lengths.blocks(sites) for row in block)
    table = np.empty((len(sites), len(sites)), kind_for(lengths.ceiling))
    for first in range(0, len(sites), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        table[some, first:] = lengths.block(some, sites[first:])
        table[first:, some] = table[some, first:].T
    return table


def _geometry(instance: Instance, chunk: _Chunks) -> Tree:
    points = instance.geometry
    if isinstance(points, Points) and points.norm in _NORMS:
        steps = math.lcm(*{int(value.denominator) for place in points.facilities + points.clients for value in place})
        return {
            "clients": [[value * steps for value in place] for place in points.clients],
            "sites": [[value * steps for value in place] for place in points.facilities],
            "steps": steps,
            "units": 10**points.decimals,
            "norm": _NORMS.index(points.norm),
            "direction": _DIRECTIONS.index(points.direction),
        }
    binary = lengths_of(instance).ceiling < 2**62
    written = (row.astype("<i8").tobytes() if binary else " ".join(map(str, row)) for row in _rows(instance))
    return {"binary": binary, "rows": list(map(chunk, written))}


def _weight_unit(study: Study) -> Q:
    """The weight of each grain of demand is a multiple of this."""
    if study.radius is not None:
        return study.grain
    weights = study.longest, *(tier.weight * study.grain for tier in study.tiers)
    return Q(1, math.lcm(*(int(weight.denominator) for weight in weights)))


def _goal(instance: Instance) -> Tree:
    study, unit = instance.study, _weight_unit(instance.study)
    if study.radius is not None:
        return {"radius": study.radius // instance.distances.unit}
    tiers = [(tier.demand / study.grain, tier.weight * study.grain / unit) for tier in study.tiers]
    return {} if study.fewest else {"tiers": tiers, "longest": study.longest / unit}


def _groups(instance: Instance) -> Tree:
    match instance.matroid:
        case UniformMatroid(rank):
            return [{"members": list(range(len(instance.facilities))), "quota": rank}]
        case LaminarMatroid(groups):
            return [{"members": list(group.members), "quota": group.limit} for group in groups]
    return None


def _has_oracle(instance: Instance) -> bool:
    return not isinstance(instance.matroid, UniformMatroid | LaminarMatroid | None)


def _study(instance: Instance, chunk: _Chunks) -> Tree:
    study, clients = instance.study, range(len(instance.clients))
    return _present(
        site_count=len(instance.facilities),
        geometry=_geometry(instance, chunk),
        distance_unit=instance.distances.unit,
        longest_usable=instance.longest_usable,
        demand=[instance.demand(client) / study.grain for client in clients],
        need=[instance.requirement(client) for client in clients],
        allowance=study.allowance / study.grain,
        goal=_goal(instance),
        weight_unit=_weight_unit(study),
        existing=study.existing,
        site_cost=instance.costs or [0] * len(instance.facilities),
        add_costs=study.add_costs,
        budget=instance.budget,
        k=instance.k,
        groups=_groups(instance),
        oracle=_has_oracle(instance),
    )


def _answer(instance: Instance, answer: Answer) -> Tree:
    if len(answer.assignments) != len(instance.clients):
        raise ValueError("the answer does not list each client")
    # In the paper's problems no amounts are stated: a client without facilities is left out.
    left_out = [
        answer.unserved.get(client, ZERO) / instance.study.grain + (not instance.general and not assigned)
        for client, assigned in enumerate(answer.assignments)
    ]
    return {"open": answer.open, "cost": answer.cost, "assigned": answer.assignments, "left_out": left_out}


def _step(step: AnyStep, weight_unit: Q, chunk: _Chunks) -> Tree:
    match step:
        case FacilitySplit(site):
            return {"kind": 0, "site": site}
        case CostSplit(count, threshold):
            return {"kind": 1, "count": count, "threshold": threshold}
        case Lagrangian():
            stated = {name: getattr(step, name) for name in ("free", "scale", "revenue", "rebate", "opens", "closes")}
            return stated | {
                "kind": 2,
                "denominator": (step.scale * weight_unit).denominator,
                "bands": [{"top": band.top, "slopes": chunk(band.slopes)} for band in step.bands],
                "prices": chunk(step.prices),
                "cuts": chunk(step.cuts),
                "ladders": [(client, chunk(rungs)) for client, rungs in step.ladders.items()],
            }
        case Enumeration(free, value):
            return _present(kind=3, free=free, value=value)
        case Leaf(value):
            return _present(kind=4, value=value)


def _hints(instance: Instance) -> Tree:
    setting = Setting(instance)
    of_weights = math.gcd(*setting.phi.slopes.tolist()) * setting.phi.unit
    return {
        "highest": setting.highest,
        "reaches_all": setting.most_unreached < setting.allowance,
        "of_weights": of_weights / _weight_unit(instance.study),
        "of_levels": (of_weights * setting.unit / setting.grid).denominator,
        "grid": setting.grid,
    }


def _proof(instance: Instance, record: Bound | Infeasible, chunk: _Chunks) -> Tree:
    unit = _weight_unit(instance.study)
    return _present(
        value=record.value if isinstance(record, Bound) else None,
        cuts=[{"rows": cut.rows, "divisor": cut.divisor} for cut in record.cuts],
        steps=[_step(step, unit, chunk) for step in record.proof],
        hints=_hints(instance),
    )


def _conclusion(instance: Instance, answer: Answer | None, proof: Bound | Infeasible | None) -> str:
    proved = [f"the answer is feasible and costs {text(answer.cost)}"] if answer else []
    if isinstance(proof, Bound):
        optimal = answer and answer.cost == proof.value
        proved.append("no feasible plan costs less" + ("" if optimal else f" than {text(proof.value)}"))
    elif proof:
        proved.append("no plan is feasible")
    taken = ["the matroid's rank function"] if _has_oracle(instance) else []
    if isinstance(instance.geometry, Graph):
        taken.append("the shortest paths")
    elif isinstance(instance.geometry, Points) and instance.geometry.norm not in _NORMS:
        taken.append("the great-circle distances")
    return ", and ".join(proved) + (f"; this trusts Python for {' and '.join(taken)}" if taken else "")


def answer_and_bound(instance: Instance, records: Sequence[Record], report: Report) -> Finding:
    answers = [record for record in records if isinstance(record, Answer)]
    proofs = [record for record in records if isinstance(record, Bound | Infeasible)]
    if not answers and not proofs:
        return Finding("skipped", "the run has no answer and no proof")
    if len(answers) > 1 or len(proofs) > 1:
        raise ValueError("there is more than one answer or proof")
    sizes = len(instance.clients), len(instance.facilities)
    if max(sizes) > _MOST_POINTS or math.prod(sizes) > MOST_PLACES**2:
        limits = f"{MOST_PLACES**2:,} pairs and {_MOST_POINTS:,} clients or sites"
        return Finding("skipped", f"the checker looks at every pair, and is asked only up to {limits}")

    answer, proof, chunk, rank = next(iter(answers), None), next(iter(proofs), None), _Chunks(), rank_function(instance)
    tree = _present(
        study=_study(instance, chunk),
        answer=_answer(instance, answer) if answer else None,
        proof=_proof(instance, proof, chunk) if proof else None,
    )
    conclusion = _conclusion(instance, answer, proof)
    finding = ask("BoundChecker", tree, conclusion, report, chunk.framed(), lambda sites: rank(sites) == len(sites))
    if finding.status == "confirmed" and not proof:
        return Finding("skipped", f"there is no proof of a bound, though {conclusion}")
    return finding
