"""What the name of a column suggests, in the commoner languages. Structure decides wherever it can."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

from okverify.formats.sources.cells import vocabulary

_DEMAND = vocabulary(
    """demand demands weight weights wt population pop people persons residents inhabitants households
    patients pupils students children customers visits calls incidents cases orders count counts
    quantity qty volume frequency admissions attendances referrals employees nachfrage bedarf gewicht
    einwohner bevolkerung bevoelkerung anzahl haushalte patienten schuler schueler kunden personen falle
    faelle fallzahl menge demande poids habitants menages effectif effectifs eleves personnes demanda
    peso poblacion populacao habitantes hogares pacientes personas pessoas domicilios alumnos alunos
    cantidad quantidade domanda popolazione abitanti pazienti residenti vraag inwoners bevolking aantal
    befolkning invanare indbyggere innbyggere antal antall vaesto asukkaat ludnosc popyt liczba
    mieszkancy obyvatel pocet nufus talep penduduk население спрос вес жители количество численность
    пациенты"""
)
_DEMAND_WITHIN = re.compile("population|einwohner|anzahl|bevolk|inwoner|^totpop|人口|需求|需要|人数|患者|인구")
_COUNT = re.compile(r"(n|nb|nr|num|number|no|nombre|numero)[_. ]+(of|de|di)?[_. ]*[^\W\d]{4}")
_BUILDINGS = vocabulary(
    """hospital clinic centre center office store street road school site depot hall house park point unit"""
)
_EXISTING = vocabulary(
    """existing exists exist open opened built current fixed keep required mandatory predefined preselected
    operating operational bestand bestehend vorhanden offen existant existante ouvert existente existe
    abierto aberto esistente aperto bestaand befintlig eksisterende istniejacy"""
)
_MEASURES = re.compile(
    "dist|time|dur|cost|length|minute|second|hour|mile|met(er|re)|^(km|mins?|secs?|tt)$|zeit|dauer|entfernung|strecke"
    "|temps|tiempo|tempo|minut|afstand|tijd"
)
_IDENTIFIERS = vocabulary("id oid fid vid objectid geoid uuid code no nr key index zip postcode zone tract")
_ENDS = (
    frozenset(["from", "origin", "source"]),
    frozenset(["to", "destination", "dest", "target"]),
)
_LOOSE_ENDS = (
    vocabulary(
        """start in input orig src o von quelle herkunft ursprung origine depart de origen desde origem da
        partenza van herkomst fran fra skad od откуда 起点 出発地"""
    ),
    vocabulary(
        """end near dst d nach ziel arrivee vers destino hasta para a destinazione arrivo naar bestemming till
        til dokad do куда 终点 目的地"""
    ),
)
_SIDES = (frozenset(["facility"]), frozenset(["incident", "demand", "client", "customer"]))


def words(name: str) -> list[str]:
    """In lower case and without accents. `NEAR_FID`, `OriginOID` and `pop2020` have two each."""
    bare = unicodedata.normalize("NFD", name[:200])
    bare = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", bare))
    return re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def is_identifier(name: str) -> bool:
    found = words(name)
    return bool(found) and (found[-1] in _IDENTIFIERS or found[0] in ("id", "objectid", "unnamed", "cod", "codigo"))


def is_demand(name: str) -> bool:
    found = words(name)
    if not found or is_identifier(name) or found[-1] == "name" or not _BUILDINGS.isdisjoint(found):
        return False
    return not _DEMAND.isdisjoint(found) or bool(_DEMAND_WITHIN.search("".join(found)) or _COUNT.match(name))


def is_existing(name: str) -> bool:
    return not _EXISTING.isdisjoint(found := words(name)) and "cost" not in found and _BUILDINGS.isdisjoint(found[2:])


def is_measure(name: str) -> bool:
    return any(map(_MEASURES.search, words(name)))


def is_rank(name: str) -> bool:
    return not {"rank", "rang", "seq"}.isdisjoint(words(name))


def is_no_measure(name: str) -> bool:
    """Routing tools add ranks, bearings and the ends' coordinates, and a GIS the length of the line that it drew."""
    aside = {"angle", "shape", "x", "y", "lat", "lon", "lng", "long", "latitude", "longitude"}
    return is_identifier(name) or is_rank(name) or not aside.isdisjoint(words(name))


def pattern_of(names: Sequence[str]) -> str | None:
    """What the names of sites have in common, if they are codes or differ only in a number or a letter."""
    stems = {re.sub(r"\d+", "\0", name) for name in names}
    if len(stems) == 1:
        return re.escape(stems.pop()).replace("\0", r"\d+")
    shared = itertools.takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    stem = "".join(letters[0] for letters in shared)
    if len(set(map(len, names))) == 1 and (len(names[0]) - len(stem) == 1 or all(map(str.isupper, names))):
        return f".{{1,{len(names[0]) + 1}}}" if not stem else f"{re.escape(stem)}.{{1,3}}"
    return f"{re.escape(stem)}.*" if len(stem) > 3 else None


def end_of(name: str, *, loosely: bool = False) -> int | None:
    """0 for the origins of trips, and 1 for their destinations. A word with other meanings needs `id` beside it."""
    found = words(name)
    rest = [word for word in found if word not in _IDENTIFIERS and word not in ("name", "node")]
    for end in (0, 1):
        if len(rest) == 1 and (rest[0] in _ENDS[end] or (rest[0] in _LOOSE_ENDS[end] and (loosely or found != rest))):
            return end
    return None


def side_of(name: str) -> int | None:
    """0 for the ids of the sites, and 1 for the clients', as ArcGIS names them."""
    found = words(name)
    return next((side for side in (0, 1) if len(found) == 2 and found[0] in _SIDES[side] and is_identifier(name)), None)
