"""OR-Library's p-median graphs: a line `vertices edges k`, then a line `vertex vertex length` for each edge."""

from algorithms.model.errors import InputError
from okverify.formats.draft import Draft, check_promise, from_edges
from okverify.formats.numbers import whole
from okverify.formats.values import numbered


def read_graph(text: str) -> Draft:
    lines = ((line, words) for line, content in enumerate(text.split("\n"), 1) if (words := content.split()))
    lines = (entry for entry in lines if not entry[1][0].startswith("#")) if "#" in text else lines
    first, header = next(lines, (1, []))
    if len(header) != 3:
        raise InputError(f"line {first}: expected the numbers of vertices, of edges and of facilities to open")
    vertices = whole(header[0], f"line {first}, the number of vertices", 1)
    promised = whole(header[1], f"line {first}, the number of edges")
    k = whole(header[2], f"line {first}, the number of facilities to open", 1)
    check_promise(vertices, f"line {first}")
    ids = numbered(vertices)
    indices = {id: index for index, id in enumerate(ids)}

    def vertex(word: str, line: int) -> int:
        if (found := whole(word, f"line {line}, a vertex", 1)) > vertices:
            raise InputError(f"line {line}: there is no vertex {found}; they are numbered from 1 to {vertices}")
        return found - 1

    ends, lengths, places = [], [], []
    for line, words in lines:
        if len(words) != 3:
            raise InputError(f"line {line}: expected two vertices and a length, found {len(words)} entries")
        try:
            ends.append((indices[words[0]], indices[words[1]]))
        except KeyError:
            ends.append((vertex(words[0], line), vertex(words[1], line)))
        lengths.append(words[2])
        places.append(line)
    if len(ends) != promised:
        raise InputError(
            f"line {first}: the header of this OR-Library graph promises {promised:,} edges, but {len(ends):,} follow."
            " If the file is a table of distances, give --format matrix"
        )
    everywhere = tuple(range(vertices))
    measured = from_edges(vertices, ends, lengths, lambda edge: f"line {places[edge]}", everywhere, everywhere)
    return Draft(ids, ids, *measured, default_k=k)
