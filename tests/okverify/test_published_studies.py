"""Public studies, from their own files unchanged, against answers that were found by other means."""

import shlex
from fractions import Fraction

import pytest

from tests.support.command import okverify

STORES = "spopt/SF_network_distance_candidateStore_16_censusTract_205_new.csv --demand demand"
STORES += " --columns facility=name,client=DestinationName"
BRIGHTON = (
    "studies/lokigi/brighton_travel_matrix_driving.csv --clients studies/lokigi/brighton_demand.csv --demand demand"
)
KEPT = f"{BRIGHTON} --facilities studies/lokigi/brighton_sites_existing.geojson --existing existing"
EQUITABLE = (
    "studies/equitable/distances_cartesian.csv --clients studies/equitable/origins_basic.csv --demand population"
    " --facilities studies/equitable/destinations_basic.csv --existing open"
)
YORK = "studies/york/york_crime_subset_591_longlat.csv --facilities studies/york/york_facility_subset_1821_longlat.csv"


@pytest.mark.parametrize(
    ("command", "costs"),
    [
        (f"{STORES} -k 4", ["2848268129.71"]),
        (f"{STORES} -k 4 --objective cover:5000", ["79866"]),
        (f"{STORES} --objective fewest --max-distance 5000", ["8"]),
        (f"{BRIGHTON} -k 3..4", ["106219187.05", "100445185.72"]),
        (f"{KEPT} -k 3..4", ["127934022.09", "103228547.24"]),
        ("studies/lokigi/devon_miu_travel_matrix_public_transport_extended.csv -k 13 --answer-only", ["40757"]),
        (f"{EQUITABLE} -k 5", ["72722.4"]),
        (f"{YORK} -k 20 --objective cover:0.1", ["142"]),
    ],
    ids=["stores", "covering", "fewest", "brighton", "kept", "devon", "equitable", "york"],
)
def test_the_answer_is_reproduced_and_proven(data, monkeypatch, command, costs):
    monkeypatch.chdir(data)
    outcome = okverify("run", *shlex.split(command), "--json")
    assert outcome.code == 0, outcome.err
    runs = outcome.json.get("runs", [outcome.json])
    assert [round(Fraction(run["cost"]), 2) for run in runs] == list(map(Fraction, costs))
    assert all(run["optimal"] for run in runs)
