"""The outline that every run follows, and the claims that several stages contribute to."""

from algorithms.model.bound import Bound
from algorithms.model.metric_record import MetricChoice
from algorithms.model.records import Answer, Attempt, Enumerated, Reference, Rounding, Stopped
from checkers.registry import ALL, ITERATIVE, declare, sequence

# Each family of stages adds its own way from Reference, and from Attempt, to Rounding.
sequence(ALL, MetricChoice, (Reference, Attempt))
sequence(ALL, Rounding, (Attempt, Enumerated))
sequence(ALL, (Rounding, Enumerated, Stopped), Bound, Answer)

declare("input.records", "Every record is present, well formed and in its place.", ALL)
declare("lp.feasible", "Each LP point satisfies every row of its program.", ALL)
declare("lp.optimal", "Each LP point's duals prove that no feasible point is cheaper.", ALL)
declare("lp.vertex", "Each point of the auxiliary LP is a vertex: its tight rows have full rank.", ITERATIVE)
