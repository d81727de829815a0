"""What matrices and pairs share: cells that are distances, gaps among them, and a separate table of the sites."""

from collections.abc import Callable, Sequence

from algorithms.model.errors import InputError
from algorithms.model.numbers import text
from okverify.formats.draft import Draft
from okverify.formats.matrices import Matrix
from okverify.formats.messages import in_file, quoted
from okverify.formats.numbers import non_negative
from okverify.formats.options import Rule
from okverify.formats.tables.cells import Convention, is_gap
from okverify.formats.tables.columns import Columns


class DistanceRows:
    """Takes a row of cells for each client."""

    def __init__(self, facilities: Sequence[str], sites: Columns | None, rule: Rule | None, missing: object) -> None:
        self.notices: list[str] = []
        self.facilities = tuple(facilities)
        self.kept: Sequence[int] = range(len(facilities))
        """The table's facilities that are sites."""
        self.missing = None if missing is None else text(non_negative(missing, "--missing", "a distance"))
        self._matrix, self._sites = Matrix(rule), sites
        self._gaps, self._first_gap = 0, ""
        self._far_from_itself: list[str] = []
        if sites:
            self._keep_only(sites)

    def _keep_only(self, sites: Columns) -> None:
        columns = {id: column for column, id in enumerate(self.facilities)}
        with in_file(sites.file):
            ids = sites.ids("facilities")
            for row, id in enumerate(ids):
                if id not in columns:
                    raise InputError(f"{sites.place('id', row)}: the table of distances has no facility {quoted(id)}")
        if len(ids) < len(columns):
            example = quoted(min(columns.keys() - ids, key=columns.__getitem__))
            self.notices.append(
                f"Sites that --facilities does not list are left out: {len(columns) - len(ids)}, such as {example}."
            )
        self.facilities, self.kept = ids, [columns[id] for id in ids]

    def add(self, client: str | None, cells: Sequence[str], marks: Convention, place: Callable[[int], str]) -> None:
        """`cells` are those of the kept facilities. `client` is None where the table does not name both sides."""
        if not marks.is_plain(cells):
            cells = [self._plain(client, cell, marks, place, column) for column, cell in enumerate(cells)]
        self._matrix.add(cells, place)

    def remedy(self, client: str | None, column: int) -> str:
        """For a pair that has no distance."""
        if client == self.facilities[column]:
            return "if only the distances from places to themselves are missing, give --missing 0"
        return "--missing D gives such pairs the distance D"

    def _plain(self, client: str | None, cell: str, marks: Convention, place: Callable[[int], str], column: int) -> str:
        if not is_gap(cell):
            try:
                return marks.plain(cell, "")
            except InputError as error:
                raise InputError(f"{place(column)}{error}") from None
        if self.missing is None:
            found = f"{quoted(cell)} is not a distance" if cell else "the cell is empty"
            raise InputError(f"{place(column)}: {found}; {self.remedy(client, column)}")
        if client == self.facilities[column] and self.missing != "0":
            self._far_from_itself.append(self.facilities[column])
        self._first_gap = self._first_gap or place(column)
        self._gaps += 1
        return self.missing

    def draft(self, clients: tuple[str, ...]) -> Draft:
        if self._gaps:
            self.notices.append(
                f"Pairs that --missing gave the distance {self.missing}: {self._gaps:,}. The first: {self._first_gap}."
            )
        if places := self._far_from_itself:
            self.notices.append(
                f"Places that --missing put {self.missing} from themselves: {len(places):,}, such as"
                f" {quoted(places[0])}. If a site serves its own place at no cost, write those zeros in the table."
            )
        draft = Draft(self.facilities, clients, self._matrix.distances(), notices=self.notices)
        if self._sites:
            rows = [[row] for row in range(len(self.facilities))]
            draft.costs, draft.groups = self._sites.costs(rows), self._sites.groups(rows)
        return draft
