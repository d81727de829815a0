"""A study that a search has shown to have no solution."""

from collections.abc import Sequence

from algorithms.model.bound import Infeasible
from algorithms.model.errors import InfeasibleError
from algorithms.model.instance import Instance
from checkers.auditor import Auditor
from checkers.verdicts import violations
from okverify.formats.files import PathLike
from okverify.formats.plain_text import amount, counted
from okverify.runs import saving


class Refutation(InfeasibleError):
    """It carries a proof that the checkers have accepted."""

    instance: Instance
    proof: Infeasible
    notices: Sequence[str]

    def save(self, path: PathLike) -> None:
        """Write the proof as a certificate, which `okverify.check` reads."""
        saving.save_infeasible(self.instance, [self.proof], self.notices, path)


def refutation(instance: Instance, proof: Infeasible, notices: Sequence[str]) -> Refutation:
    auditor = Auditor(instance)
    auditor.feed(proof)
    if rejected := violations(auditor.verdicts()):
        raise RuntimeError(f"the search found no solution, but its proof of that is rejected: {rejected}")
    error = Refutation(f"{_what_fails(instance)}, as a checked proof shows. {_ways_out(instance)}")
    error.instance, error.proof, error.notices = instance, proof, tuple(notices)
    return error


def _what_fails(instance: Instance) -> str:
    study = instance.study
    plans = "no plan" if instance.k is None else f"no plan of {counted(instance.k, 'site')}"
    if instance.budget is not None:
        plans += f" within the budget of {amount(instance.budget)}"
    if instance.matroid:
        plans += " within the quotas or the matroid"
    if study.existing:
        plans += f" that keeps the {counted(len(study.existing), 'existing site')}"
    whom = f"all but {amount(study.allowance)} of the demand" if study.allowance else "every client"
    need = "the sites it requires" if max(instance.requirements or (1,)) > 1 else "a site"
    reach = "that it can reach" if study.max_distance is None else f"within {amount(study.max_distance)}"
    return f"{plans} gives {whom} {need} {reach}"


def _ways_out(instance: Instance) -> str:
    if instance.k is None:
        return "--outliers leaves some demand out"
    return "--objective fewest finds how many sites it takes"
