"""What the user is told about the distances."""

from algorithms.model.geometry import Graph, Pairwise, Points
from algorithms.model.instance import Instance
from algorithms.model.metric_record import MetricChoice
from algorithms.model.numbers import text
from okverify.formats.draft import Draft
from okverify.formats.messages import quoted


def metric_notice(instance: Instance, choice: MetricChoice) -> str | None:
    """Name the worst violation and the repair, if the user's distances are not a metric."""
    worst, ids = choice.worst, instance.facilities + instance.clients
    # A forged record is the checkers' to reject, and has nothing true to say.
    if worst is None or not all(0 <= place < len(ids) for place in (worst.source, worst.target, worst.via or 0)):
        return None
    alike = not set(instance.facilities).isdisjoint(instance.clients)
    separate = max(worst.source, worst.target, worst.via or 0) >= len(instance.facilities)

    def named(place: int) -> str:
        role = "facility " if place < len(instance.facilities) else "client "
        return (role if alike and separate else "") + quoted(ids[place])

    if worst.source == worst.target:
        violation = f"{named(worst.source)} is {text(worst.direct)} from itself"
    else:
        way = "the other way" if worst.via is None else f"by way of {named(worst.via)}"
        violation = (
            f"{named(worst.source)} to {named(worst.target)} is {text(worst.direct)}, but {text(worst.detour)} {way}"
        )
    repair = "the same distances rounded up" if choice.construction == "rounded-up" else "shortest paths through them"
    return (
        f"The distances are not a metric: at worst, {violation}. The paper's stages ran on {repair}."
        " The answer, its cost and the lower bound are for your own numbers."
    )


def similarity_notices(draft: Draft) -> list[str]:
    """A table of similarities or correlations has its largest entries where distances have their smallest."""
    if isinstance(draft.geometry, Points | Graph):
        return []
    table = draft.geometry.table if isinstance(draft.geometry, Pairwise) else draft.distances.values
    if table.shape[0] != table.shape[1]:
        return []
    diagonal = table.diagonal()
    if not draft.geometry and set(draft.clients) == set(draft.facilities):
        columns = {id: column for column, id in enumerate(draft.facilities)}
        diagonal = table[range(len(table)), [columns[id] for id in draft.clients]]
    if (diagonal > table.min(axis=1)).all() and (diagonal == table.max(axis=1)).all():
        return [
            "The matrix looks like similarities: each row's largest entry is on the diagonal."
            " It was read as distances, where smaller means nearer."
        ]
    return []
