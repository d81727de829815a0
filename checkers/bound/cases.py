"""A case of the proof."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from algorithms.model.numbers import ZERO, Q
from checkers.bound.setting import Setting, Unsound


@dataclass(frozen=True)
class Case:
    """The feasible solutions that open all of `opened`, any of `free` and nothing else, and that meet the counts."""

    opened: frozenset[int]
    free: frozenset[int]
    fewer: tuple[tuple[int, int], ...] = ()
    """For each (count, threshold), less than `count` of the demand costs more than `threshold`."""
    at_least: tuple[tuple[int, int], ...] = ()
    """Likewise, at least `count` does."""
    proved: Q | None = ZERO
    """None of these solutions costs less. None if there is no such solution."""

    @staticmethod
    def of_all_solutions(setting: Setting) -> "Case":
        everything = Case(frozenset(), frozenset(range(len(setting.instance.facilities))))
        return everything.deciding(setting, opens=setting.instance.study.existing)

    def deciding(self, setting: Setting, opens: Collection[int] = (), closes: Collection[int] = ()) -> "Case":
        decided = [*opens, *closes]
        if len(self.free.intersection(decided)) != len(decided):
            raise Unsound("decisions on distinct facilities that are still free")
        opened, free = self.opened.union(opens), self.free.difference(decided)
        if setting.instance.budget is not None and (costs := setting.instance.costs):
            room = setting.room(opened)
            free = frozenset(each for each in free if costs[each] <= room)
        return replace(self, opened=opened, free=free)

    def raised_to(self, bound: Q | None) -> Q | None:
        """The better of this bound and the case's own."""
        return None if bound is None or self.proved is None else max(bound, self.proved)

    def vacancies(self, setting: Setting) -> int:
        """How many free facilities complete the open ones to a basis."""
        return max(0, setting.rank(self.opened | self.free) - len(self.opened))

    def counts(self, bottom: int, top: int, total: int) -> tuple[int, int]:
        """The least and the most demand that can cost more than a level from `bottom` to `top` - 1."""
        most = min([total, *(count - 1 for count, threshold in self.fewer if threshold <= bottom)])
        fewest = max([0, *(count for count, threshold in self.at_least if threshold >= top - 1)])
        # If the two cross, the case is empty and any bound holds for it.
        return min(fewest, most), most
