"""The outline that every run follows, and the claims that several stages contribute to."""

from algorithms.model.bound import Bound, Infeasible
from algorithms.model.metric_record import MetricChoice
from algorithms.model.records import Answer, Attempt, Enumerated, Reference, Rounding, Stopped
from checkers.registry import ALL, GENERAL, ITERATIVE, PAPER, declare, opening, sequence

opening(PAPER, MetricChoice)
# Each family of stages adds its own way from Reference, and from Attempt, to Rounding.
sequence(PAPER, MetricChoice, (Reference, Attempt))
sequence(PAPER, Rounding, (Attempt, Enumerated))
sequence(PAPER, (Rounding, Enumerated, Stopped), Bound, Answer)

opening(GENERAL, (Bound, Infeasible))
sequence(GENERAL, Bound, Answer)

declare("input.records", "Every record is present, well formed and in its place.", ALL)
declare("lp.feasible", "Each LP point satisfies every row of its program.", PAPER)
declare("lp.optimal", "Each LP point's duals prove that no feasible point is cheaper.", PAPER)
declare("lp.vertex", "Each point of the auxiliary LP is a vertex: its tight rows have full rank.", ITERATIVE)
