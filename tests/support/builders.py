"""Small instances and tampered records for tests."""

import msgspec

from checkers.auditor import audit
from okverify.formats import from_document


def line_document(facilities, clients, *, costs=None, requirements=None, **keys):
    """Facilities f0, f1, ... and clients c0, c1, ... at these positions on a line."""
    return {
        "facilities": [
            {"id": f"f{index}", "at": [at], **({"cost": costs[index]} if costs else {})}
            for index, at in enumerate(facilities)
        ],
        "clients": [
            {"id": f"c{index}", "at": [at], **({"requirement": requirements[index]} if requirements else {})}
            for index, at in enumerate(clients)
        ],
        **keys,
    }


def on_a_line(facilities, clients, **keys):
    return from_document(line_document(facilities, clients, **keys))


def tampered(records, kind, nth=0, **fields):
    """The records with fields of one of them replaced. A callable maps the old value to the new."""
    position = [index for index, record in enumerate(records) if type(record) is kind][nth]
    old = records[position]
    changes = {name: new(getattr(old, name)) if callable(new) else new for name, new in fields.items()}
    return [*records[:position], msgspec.structs.replace(old, **changes), *records[position + 1 :]]


def violated(instance, records):
    return {verdict.id for verdict in audit(instance, records).verdicts() if verdict.status == "violated"}
