"""A study small enough to work out by hand: four clients and three sites on a road."""

import json

SITES = {"a": 0, "b": 10, "c": 30}
CLIENTS = {"p": 1, "q": 8, "r": 14, "s": 34}
DEMANDS = {"p": 10, "q": 1, "r": 4, "s": 5}
COSTS = {"a": 5, "b": 20, "c": 200}


def document(*, demands=DEMANDS, existing="", absent=(), **keys):
    """`absent` lists pairs such as "sa"."""
    return {
        "facilities": [{"id": id, "cost": COSTS[id], "existing": id in existing} for id in SITES],
        "clients": [{"id": id} | ({"demand": demands[id]} if demands else {}) for id in CLIENTS],
        "distances": [
            [None if client + site in absent else abs(here - there) for site, there in SITES.items()]
            for client, here in CLIENTS.items()
        ],
    } | keys


def saved(folder, **keys):
    path = folder / "village.json"
    path.write_text(json.dumps(document(**keys)))
    return path
