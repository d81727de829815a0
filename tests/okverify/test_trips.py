"""Trips or a matrix, which end is the site, and which column is the distance."""

import io
import itertools
import math
import random

import pandas as pd
import pytest

from okverify import InputError, from_matrix, load
from okverify.formats import decoding
from tests.support.inputs import distances_of, essence, write

TIMES = [[4, 11, 19], [6, 9, 17], [13, 3, 12], [18, 8, 5], [21, 14, 2]]
PEOPLE = [9, 7, 1, 1, 2]


def trips(header, line):
    """`line` is formatted with the home h, the site s, the time t, its rank r, the row n and the people p."""
    pairs = enumerate(itertools.product(range(5), range(3)), 1)
    facts = (
        {"h": h + 1, "s": s + 1, "t": TIMES[h][s], "r": sorted(TIMES[h]).index(TIMES[h][s]) + 1, "n": n, "p": PEOPLE[h]}
        for n, (h, s) in pairs
    )
    return "\n".join(filter(None, [header, *(line.format(**each) for each in facts)]))


def matrix(header, line):
    rows = (line.format(*row, h=home + 1, p=PEOPLE[home]) for home, row in enumerate(TIMES))
    return "\n".join([header, *rows])


@pytest.fixture
def read(tmp_path):
    def reader(text, **options):
        files = {
            name: write(tmp_path, f"{name}.csv", options[name]) for name in options.keys() & {"facilities", "clients"}
        }
        return load(write(tmp_path, "table.csv", text), **{"k": 1} | options | files)

    return reader


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("start_vid,end_vid,agg_cost", "{h},{s},{t}"),
        ("fromId,toId,travel_time_p50", "{h},{s},{t}"),
        ("OBJECTID,INPUT_FID,NEAR_FID,DISTANCE", "{n},{h},{s},{t}"),
        ("Name,OriginID,DestinationID,DestinationRank,Total_Minutes,Shape_Length", "a{h} - b{s},{h},{s},{r},{t},0.{n}"),
        ("IN_FID,NEAR_FID,NEAR_DIST,NEAR_X,NEAR_Y,NEAR_ANGLE", "{h},{s},{t},{s}.5,{s}.7,-{n}"),
        ("Von;Nach;Fahrzeit", "{h};{s};{t},0"),
        ("Ziel;Start;Minuten", "{s};{h};{t}"),
        ("origen,destino,tiempo,habitantes", "{h},{s},{t},{p}"),
        (",koti,koulu,matka", "{n},{h},{s},{t}"),
        ("距離,住所,学校", "{t},町{h},校{s}"),
        ('"","V1","V2","V3"', '"{n}",{h},{s},{t}'),
        ("0,1,2", "{h},{s},{t}"),
        ("", "{h},{s},{t}"),
        ("", "H{h} S{s} {t}"),
        ("Travel survey\n\nhome,school,walk,mode", "0600{h}.01,S{s},{t},foot"),
        ("trip,home,school,walk", "t{n},{h},{s},{t}"),
        ("from_id,to_id,walk,lat,lon", "{h},{s},{t},5{h}.1,1.5"),
        ("départ;arrivée;durée", "C{h};M{s};{t},0"),
        (",,0", "{h},{s},{t}"),
        ("koti,x,y,koulu,matka", "{h},{h}.5,1{h},{s},{t}"),
        ("home,academy,walk,latitude,longitude", "P{h},S{s},{t},5{s}.1,{s}.5"),
        ("id,lat,lon,school,minutes", "{n},5{h}.1,{h}.5,S{s},{t}"),
        ("a,b,c,wkt", '{h},{s},{t},"LINESTRING (0 {h}, 1 {s})"'),
    ],
)
def test_trips_under_any_header_ask_for_the_end(read, header, line):
    with pytest.raises(InputError, match=r"list of trips.*--sites destinations"):
        read(trips(header, line))
    assert distances_of(read(trips(header, line), sites="destinations")) == TIMES
    assert distances_of(read(trips(header, line), sites="origins")) == list(map(list, zip(*TIMES, strict=True)))


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("FacilityOID,IncidentOID,FacilityRank,Total_Minutes", "{s},{h},{r},{t}"),
        ("FacilityID,DemandID,Weight,Total_Minutes", "{s},{h},{p},{t}"),
        ("InputID,TargetID,Distance", "{s},{h},{t}"),
        ("origin_id,destination_id,entry_cost,network_cost,exit_cost,total_cost", "{s},{h},0.{s},1.{n},0.{h},{t}"),
        ("origin,store,walk", "{h},{s},{t}"),
    ],
)
def test_headers_that_settle_the_end_or_were_always_read(read, header, line):
    assert distances_of(read(trips(header, line))) == TIMES


def test_a_third_key_is_asked_about(read):
    text = trips("koti,sija,koulu,matka", "{h},{r},{s},{t}")
    for options in ({}, {"sites": "destinations", "columns": "distance=matka"}, {"facilities": "id\n1\n2\n3"}):
        with pytest.raises(InputError, match="name both ends in --columns"):
            read(text, **options)
    assert distances_of(read(text, columns="facility=koulu,client=koti,distance=matka")) == TIMES


def test_the_ids_of_the_other_tables_settle_the_end(read):
    for text in (trips("i,j,d", "{h},{s},{t}"), trips("from,to,time", "{h},{s},{t}")):
        assert distances_of(read(text, facilities="id\n1\n2\n3")) == TIMES
        assert distances_of(read(text, clients="zone\n5\n4\n3\n2\n1")) == TIMES
    with pytest.raises(InputError, match="--sites destinations"):
        read(trips("i,j,d", "{h},{s},{t}"), facilities="id\n1\n2")
    assert len(read(trips("from,to,time", "{h},{s},{t}"), facilities="id\n1\n2").clients) == 3


def test_demand_may_stand_beside_each_trip(read):
    text = trips("from,to,time,people", "H{h},S{s},{t},{p}")
    assert read(text, sites="destinations", demand="people").study.demands == tuple(PEOPLE)
    with pytest.raises(InputError, match=r'line 5, column "people": "7" contradicts "9" on line 2.*--sites'):
        read(text, demand="people")


@pytest.mark.parametrize("seed", range(12))
def test_the_nearest_few_and_shuffled_trips_are_no_matrix(read, seed):
    draw = random.Random(seed)
    rows = [
        f"{100 + home},{site},{draw.randint(1, 90)}"
        for home in range(30)
        for site in draw.sample(range(1, 200 if seed % 2 else 7), 3)
    ]
    if not seed % 2:
        draw.shuffle(rows)
    with pytest.raises(InputError, match='between "koti" and "koulu"'):
        read("\n".join(["koti,koulu,matka", *rows]))


@pytest.mark.parametrize("seed", range(12))
def test_whole_distances_on_a_grid_are_no_trips(read, seed):
    draw = random.Random(seed)
    sites = [(draw.randint(0, 20), draw.randint(0, 20)) for _ in range(4)]
    table = [
        [round(math.dist(site, place)) for site in sites] for place in itertools.product(range(0, 18, 3), repeat=2)
    ]
    text = "\n".join(["id,Mill,Quay,Barn,Depot", *(f"c{n},{','.join(map(str, row))}" for n, row in enumerate(table))])
    instance = read(text)
    assert distances_of(instance) == table and instance.notices == ()


@pytest.mark.parametrize(
    ("header", "line", "unused"),
    [
        ("Gebiet,Einwohnerzahl,Sa,Sb,Sc", "H{h},{p},{0},{1},{2}", "Einwohnerzahl"),
        ("client,Mill,Quay,Barn,Población", "H{h},{0},{1},{2},{p}", "Población"),
        ("alue,potilaat,Sa,Sb,Sc", "H{h},{p},{0},{1},{2}", "potilaat"),
        ("alue,klinikka_1,klinikka_2,klinikka_3,potilaat", "H{h},{0},{1},{2},{p}00", "potilaat"),
        ("fid,zone,Sa,Sb,Sc", "{h},H{h},{0},{1},{2}", None),
        ("Gebiet,Mill,Quay,Barn", "{h},{0},{1},{2}", None),
        ("zone,1,2,3", "H{h},{0},{1},{2}", None),
        ("Gemeinde,101,102,103", "H{h},{0},{1},{2}", None),
        ("101,102,103", "{0},{1},{2}", None),
        ("OBJECTID,GEOID,Mill,Quay,Barn,Shape_Length,Shape_Area", "{h},0600{h},{0},{1},{2},0.{h},0.0{h}", None),
    ],
)
def test_columns_of_a_matrix_that_are_no_sites(read, header, line, unused):
    instance = read(matrix(header, line))
    assert distances_of(instance) == TIMES
    if unused:
        assert instance.read["unused"] == [unused] and any("--demand" in notice for notice in instance.notices)
        assert distances_of(weighted := read(matrix(header, line), demand=unused)) == TIMES and weighted.notices == ()


@pytest.mark.parametrize("summary", [min, max, sum, lambda row: round(sum(row) / 3, 2)], ids=range(4))
def test_a_column_that_sums_up_each_row_is_no_site(read, summary):
    rows = (f"H{home},{','.join(map(str, row))},{summary(row)}" for home, row in enumerate(TIMES))
    instance = read("\n".join(["alue,Mill,Quay,Barn,yhteensä", *rows]))
    assert distances_of(instance) == TIMES and instance.read["unused"] == ["yhteensä"]
    assert "worked out from the columns before it" in instance.notices[0]


def test_several_facts_may_stand_side_by_side(read):
    instance = read(matrix("alue,ikä65,ikä18,Sa,Sb,Sc", "H{h},{p}00,{p}10,{0},{1},{2}"))
    assert distances_of(instance) == TIMES and instance.read["unused"] == ["ikä65", "ikä18"]
    assert '"vuosi" was read as a site' in read(matrix("alue,vuosi,Mill,Quay,Barn", "H{h},2024,{0},{1},{2}")).notices[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (matrix("zone,Mill,Quay,Barn", "H{h},{0},{1},{2}") + "\nyhteensä,62,45,55", '"yhteensä", holds the totals'),
        ("id,x,y\na,1,2\nb,3,5\nSumme,4,7", '"Summe", holds the totals'),
        (matrix("alue,leveys,pituus,Mill,Quay", "H{h},60.{h}123,24.{p}567,{0},{1}"), "--columns lat=leveys,lon=pituus"),
        (matrix("alue,leveys,pituus", "H{h},40.{h},-3.{p}"), "look like coordinates"),
        (matrix("Ort,Rechts,Hoch", "H{h},40{h}000,530{p}000"), "--columns x=Rechts,y=Hoch"),
        (matrix("sector,n_patients", "H{h},{p}"), "goes with --clients"),
        (trips("ObjectID,Name,Total_Minutes", "{n},H{h} - S{s},{t}"), "needs a column for each end"),
        (matrix("koti,lähin,aika", "H{h},S{p},{0}"), "needs a column for each end"),
        (trips("Start;Ziel;Dauer", "H{h};S{s};{t}:00"), "the distances must be plain numbers"),
        ("site,client,km\nOld Mill,p,1\nold\xa0mill,q,2", "are written differently"),
    ],
    ids=range(10),
)
def test_what_is_no_matrix_is_not_solved_as_one(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_matrix_beside_coordinates(read):
    text = matrix("zone,x,y,Mill,Quay,Barn", "H{h},{h},0.{h},{0},{1},{2}")
    assert "--format matrix reads them so" in read(text).notices[-1]
    for options in ({"format": "matrix"}, {"facilities": "id,x,y\nMill,1,0\nQuay,3,0\nBarn,5,0"}):
        instance = read(text, **options)
        assert distances_of(instance) == TIMES and instance.locations.clients[1].tolist() == [2, 0.2]


@pytest.mark.parametrize("seed", range(8))
def test_incidents_that_share_positions_are_points(read, seed):
    draw = random.Random(seed)
    rows = (f"s{n // 3},5{n // 3}.1,1.{n // 3},{draw.choice('abc')},{n % 3},{draw.randint(1, 9)}" for n in range(15))
    assert read("\n".join(["street,lat,lon,kind,floor,residents", *rows])).distances.shape == (15, 15)


def test_the_ids_are_not_the_row_numbers_unless_the_clients_have_those(read):
    text = matrix("OBJECTID,tract,Mill,Quay,Barn", "{h},1011{p}{h},{0},{1},{2}")
    assert read(text).clients[0] == "101191"
    assert read(text, clients="OBJECTID\n5\n4\n3\n2\n1").clients == tuple("12345")


def test_ends_that_only_their_order_tells_apart_are_pointed_out(read):
    assert "origins are taken to come first" in read(trips("a1,b1,c1", "{h},{s},{t}"), sites="origins").notices[0]
    assert read(trips("von,nach,zeit", "{h},{s},{t}"), sites="origins").notices == ()


def test_a_site_may_have_any_name(read):
    assert distances_of(read(matrix("client,Depot,S1,S2", "H{h},{0},{1},{2}"))) == TIMES
    assert distances_of(read(matrix("client,Children's Hospital,Quay,Barn", "H{h},{0},{1},{2}"))) == TIMES
    assert (
        distances_of(read(matrix("client,Orders,Quay,Barn", "H{h},{0},{1},{2}"), facilities="Orders\nQuay\nBarn"))
        == TIMES
    )


def test_numbers_that_cannot_be_distances_are_asked_about(read):
    rows = (f"c{place},{10 ** (place % 4)},{place},{abs(place - 5)},{12 - place}" for place in range(12))
    text = "\n".join(["alue,potilaat,Mill,Quay,Barn", *rows])
    with pytest.raises(InputError, match=r'"potilaat" cannot be distances.*--demand potilaat.*unused=potilaat'):
        read(text)
    assert read(text, columns="unused=potilaat").facilities == ("Mill", "Quay", "Barn")
    assert len(read(text, format="matrix:both").facilities) == 4
    frame = pd.read_csv(io.StringIO(text)).drop(columns="alue")
    with pytest.raises(InputError, match="if it is a site, --format matrix:columns"):
        from_matrix(frame, k=1)
    assert len(from_matrix(frame, k=1, format="matrix:columns").facilities) == 4


def test_a_matrix_may_have_a_row_for_each_site(read):
    text, turned = matrix("site,a,b,c", "S{h},{0},{1},{2}"), list(map(list, zip(*TIMES, strict=True)))
    assert distances_of(read(text, sites="origins")) == turned
    assert distances_of(read(text, facilities="id\nS3\nS1")) == [[row[2], row[0]] for row in turned]
    weighted = read(text, clients="id,people\nc,3\nb,2\na,1", demand="people")
    assert (distances_of(weighted), weighted.study.demands) == (turned, (1, 2, 3))


@pytest.mark.parametrize("text", ["facility,client,distance\nA,p,1.5\nB,p,NA\nB,q,2", ",A,B\np,1.5,NA\nq,,2"])
def test_pairs_without_a_distance(read, text):
    apart = read(text, missing="unreachable", k=2).distances
    assert (apart.values == apart.absent).tolist() == [[False, True], [True, False]] and apart.absent > 20
    far = read(text, missing="0.25")
    assert distances_of(far) == [[1.5, 0.25], [0.25, 2]] and far.filled.tolist() == [[False, True], [True, False]]
    assert read(",A\np,1", missing="unreachable").distances.absent is None


def test_data_frames_follow_the_same_rules():
    frame = pd.DataFrame(TIMES, columns=["Sa", "Sb", "Sc"], index=list("abcde")).assign(demand=PEOPLE)
    plain, weighted = from_matrix(frame, k=1), from_matrix(frame, k=1, demand="demand")
    assert distances_of(plain) == TIMES and plain.read["unused"] == ["demand"] and "--demand" in plain.notices[0]
    assert weighted.study.demands == from_matrix(frame, k=1, demand=frame["demand"]).study.demands == tuple(PEOPLE)
    assert from_matrix(frame.reset_index(names="zone"), k=1).clients == tuple("abcde")
    long = frame.drop(columns="demand").rename_axis(index="home", columns="school").stack().rename("walk")
    for table in (long.reset_index(), long.to_frame()):
        with pytest.raises(InputError, match="list of trips"):
            from_matrix(table, k=1)
        sites = pd.DataFrame({"school": ["Sa", "Sb", "Sc"], "open": [False, True, False]})
        instance = from_matrix(table, k=2, facilities=sites, existing="open")
        assert distances_of(instance) == TIMES and instance.study.existing == (1,)


@pytest.mark.parametrize("seed", range(8))
def test_a_long_file_reads_alike_in_pieces_of_any_size(read, monkeypatch, seed):
    draw = random.Random(seed)
    homes = [
        draw.choice(["H{}", '"H{}"', " H{} ", "Å{}", '"H,{}"', '"H\n{}"', '"H""{}" '][: seed + 1]).format(n)
        for n in range(30)
    ]
    numbers = ["7", "2.50", "1e+02", "NA", "", repr(draw.random())][: seed + 2]
    lines = [
        f"{site},{home},{draw.choice(numbers)}" + "\n,," * (draw.random() < 0.02) for home in homes for site in "ABC"
    ]
    text = "\r\n".join(["site,client,km", *lines])
    whole = essence(read(text, missing=9))
    monkeypatch.setattr(decoding, "_PIECE", 40)
    assert essence(read(text, missing=9)) == whole
    for fault, words in (("\nA,late,far", '"far" is not a number'), ("\nA,late\nA,later,1,2", "2 cells")):
        with pytest.raises(InputError, match=f"line {text.count(chr(10)) + 2}.*{words}"):
            read(text + fault, missing=9)
