"""The tables of the clients, of the sites and of a plan."""

import pytest

from okverify import InputError, load
from tests.okverify.test_format_tables import workbook
from tests.support.inputs import distances_of, write

TABLES = ["zone,Mill,Old Quay\np,1,2\nq,3,4", "site,client,km\nMill,p,1\nOld Quay,p,2\nMill,q,3\nOld Quay,q,4"]


@pytest.fixture(params=TABLES, ids=["matrix", "pairs"])
def read(tmp_path, request):
    def reader(text=request.param, **options):
        names = options.keys() & {"facilities", "clients", "plan"}
        files = {name: write(tmp_path, f"{name}.csv", options[name]) for name in names}
        return load(write(tmp_path, "table.csv", text), **{"k": 1} | options | files)

    return reader


@pytest.mark.parametrize(
    "clients",
    [
        "id,people\nq,1200\np,2.5",
        "Census of the areas\n\nGebiet;people\nq;1.200\np;2,5",
        "OBJECTID,people,name,LSOA\n1,1200,Upper,q\n2,2.5,Lower,p",
        workbook("Read me", "zone,people\nq,1200\np,2.5"),
    ],
    ids=range(4),
)
def test_demand_is_joined_by_whichever_column_has_the_ids(read, clients):
    instance = read(clients=clients, demand="people")
    assert (instance.clients, instance.study.demands) == (("p", "q"), (2.5, 1200))
    assert instance.read["demand"].startswith("clients.csv") and distances_of(instance) == [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"clients": "id,n\np,1\nq,-2", "demand": "n"}, 'clients.csv, line 3, column "n": a demand cannot be negative'),
        ({"clients": "id,n\np,1\nq,", "demand": "n"}, 'clients.csv, line 3, column "n": the demand is missing'),
        ({"clients": "id,n\np,NA\nq,1", "demand": "n"}, 'clients.csv, line 2, column "n": the demand is missing'),
        ({"clients": "id,n\np,0\nq,0", "demand": "n"}, 'clients.csv, column "n": every demand is 0'),
        ({"clients": "id,n\np,1", "demand": "n"}, 'clients.csv: there is no row for the client "q"'),
        (
            {"clients": "id,n\np,1\nq,1\nr,1"},
            'clients.csv, line 4, column "id": the table of distances has no client "r"',
        ),
        ({"clients": "id,n\np,1\nq,1\np,1"}, 'clients.csv, line 4, column "id": duplicate id "p"'),
        ({"clients": "id,people\np,1\nq,1", "demand": "peple"}, 'did you mean "people"'),
        ({"demand": "people"}, "--clients gives a table of the clients"),
        ({"facilities": "id,n\nMill,1", "demand": "n"}, 'the column "n" must be in a table of the clients'),
        ({"facilities": "id,open\nMill,maybe", "existing": "open"}, 'line 2, column "open": "maybe" is neither'),
        ({"facilities": "id\nMill\nOld Quai"}, 'no facility "Old Quai"; did you mean "Old Quay"'),
        ({"plan": "Mil\nOld Quay"}, 'plan.csv, line 1: unknown facility "Mil"'),
        ({"plan": "id\nMill\nBarn"}, 'plan.csv, line 3: unknown facility "Barn"'),
        ({"plan": "Mill\nMill"}, "is listed at"),
        ({"plan": "id\n"}, "plan.csv"),
        ({"sites": "homes"}, '--sites: unknown end "homes"'),
    ],
)
def test_a_fault_is_named_with_its_place(read, options, words):
    with pytest.raises(InputError) as caught:
        read(**options)
    assert words in str(caught.value)


@pytest.mark.parametrize(("no", "yes"), [("", "x"), ("N", "Y"), ("FALSE", "TRUE"), ("0.0", "1.0"), ("não", "Sí")])
def test_existing_sites(read, no, yes):
    sites = f"Standort,Bestand\nOld Quay,{no}\nMill,{yes}"
    instance = read(facilities=sites, existing="Bestand")
    assert (instance.facilities, instance.study.existing, instance.notices) == (("Old Quay", "Mill"), (1,), ())
    assert "--existing Bestand" in read(facilities=sites).notices[0]


def test_columns_under_unknown_names_are_suspected_by_what_they_hold(read):
    assert "--existing käytössä" in read(facilities="id,käytössä\nMill,yes\nOld Quay,no").notices[0].replace("'", "")
    assert "--keep ID" in read(facilities="id,status\nMill,existing\nOld Quay,candidate").notices[0]
    assert "--demand potilaat" in read(clients="id,potilaat\np,7\nq,9").notices[0]


@pytest.mark.parametrize("written", ["7", "7.0"])
def test_codes_that_were_taken_for_numbers(read, written):
    with pytest.raises(InputError, match=f'column "tract" has "{written}", where the table of distances has "007"'):
        read("zone,A,B\n007,1,2\n012,3,4", clients=f"name,tract\nUpper,{written}\nLower,12")


@pytest.mark.parametrize(
    "plan",
    [
        "Old Quay\nMill",
        "Mill, Old Quay",
        "site\r\nMill\r\nOld Quay\r\n",
        "Nr;Standort\n1;Mill\n2;Old Quay",
        '["Mill", "Old Quay"]',
        '{"open": ["Mill", "Old Quay"], "cost": "4"}',
        workbook("id\nMill\nOld Quay"),
    ],
    ids=range(7),
)
def test_a_plan_is_a_list_of_sites(read, plan):
    assert read(plan=plan).plan == (0, 1)
    assert read(plan="Old Quay").plan == (1,)


def test_points_may_have_tables_beside_them(tmp_path):
    points = write(tmp_path, "points.csv", "id,x,y,cost\na,0,0,5\nb,3,4,6\nc,6,8,7")
    sites, people = write(tmp_path, "s.csv", "id,open\nc,y\na,n"), write(tmp_path, "p.csv", "id,n\nc,3\nb,2\na,1")
    instance = load(points, budget=20, facilities=sites, existing="open", clients=people, demand="n")
    assert distances_of(instance) == [[10, 0], [5, 5], [0, 10]] and instance.costs == (7, 5)
    assert (instance.study.existing, instance.study.demands) == ((0,), (1, 2, 3))
    homes = load(points, k=1, clients=write(tmp_path, "h.csv", "id,x,y\nh,0,0"))
    assert (homes.clients, distances_of(homes)) == (("h",), [[0, 5, 10]])
    with pytest.raises(InputError, match="points need x and y"):
        load(points, k=1, facilities=write(tmp_path, "u.csv", "id,Rechts,Hoch\na,9,9"))


def test_a_matrix_without_labels_is_matched_by_order(tmp_path):
    people = write(tmp_path, "p.csv", "name,n\nUpper,2\nLower,1")
    instance = load(write(tmp_path, "m.csv", "1,2\n3,4"), k=1, clients=people, demand="n")
    assert (instance.clients, instance.study.demands) == (("Upper", "Lower"), (2, 1)) and "order" in instance.notices[0]


def test_one_workbook_may_hold_the_whole_study(tmp_path):
    path = write(tmp_path, "study.xlsx", workbook("zone,n\np,2\nq,1", "zone,A,B\np,1,2\nq,3,4", "id,open\nA,no\nB,yes"))
    instance = load(path, k=1, clients_sheet="Page 1", facilities_sheet="Page 3", demand="n", existing="open")
    assert (instance.study.demands, instance.study.existing, instance.notices) == ((2, 1), (1,), ())


def test_a_newcomer_is_led_through_the_public_studies(data, monkeypatch):
    monkeypatch.chdir(data / "studies")

    def follow(path, shape, *steps, **options):
        """Each step is the option that the last attempt's error or notices named."""
        for words, option in steps:
            try:
                said = " ".join(load(path, k=5, **options).notices)
            except InputError as error:
                said = str(error)
            assert words in said
            options |= option
        assert load(path, k=5, **options).distances.shape == shape

    def demand(name):
        return f"--demand {name}", {"demand": name}

    def existing(name):
        return f"--existing {name}", {"existing": name}

    brighton = {"clients": "lokigi/brighton_demand.csv", "facilities": "lokigi/brighton_sites_existing.geojson"}
    follow("lokigi/brighton_travel_matrix_driving.csv", (165, 6), demand("demand"), existing("existing"), **brighton)
    follow("lokigi/devon_miu_travel_matrix.csv", (707, 15), facilities="lokigi/devon_miu.csv")
    follow(
        "lokigi/devon_miu_travel_matrix_public_transport_extended.csv",
        (707, 15),
        facilities="lokigi/devon_mius.geojson",
    )
    equitable = {"clients": "equitable/origins_basic.csv", "facilities": "equitable/destinations_basic.csv"}
    follow("equitable/distances_cartesian.csv", (30, 10), demand("population"), existing("open"), **equitable)
    follow("clinics/clinic_car_travel_time.csv", (278, 28), demand("n_patients"), clients="clinics/sh_demand.csv")
    follow(
        "toppyy/example_demand_locations.csv",
        (100, 20),
        demand("w"),
        facilities="toppyy/example_facility_locations.csv",
    )
    follow("toppyy/testdata_1_demand_locations.csv", (100, 20), facilities="toppyy/testdata_1_facility_locations.csv")
    follow(
        "york/york_crime_subset_591_longlat.csv", (591, 1821), facilities="york/york_facility_subset_1821_longlat.csv"
    )
    steps = [
        ("--missing unreachable", {"missing": "unreachable"}),
        demand("population"),
        ("--sites", {"sites": "destinations"}),
    ]
    follow("porto-alegre/ttm_poa.csv", (100, 100), *steps)
