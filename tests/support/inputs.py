"""Helpers for the tests of the readers."""

import dataclasses
from fractions import Fraction

import pytest

from algorithms.model.errors import InputError
from okverify.formats import load


def write(folder, name, content):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def distances_of(instance):
    unit = Fraction(str(instance.distances.unit))
    return [[value * unit for value in row] for row in instance.distances.values.tolist()]


def essence(instance):
    """Every field of an instance but its notices and the like, in a form that compares by value."""
    fields = {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}
    fields |= dict.fromkeys(("notices", "read", "filled", "locations"))
    fields["distances"] = instance.distances.values.tolist(), instance.distances.unit
    if instance.geometry is not None:
        parts = vars(instance.geometry).items()
        fields["geometry"] = {name: value.tolist() if hasattr(value, "tolist") else value for name, value in parts}
    return fields


def refusal(path, error=InputError, **options):
    """The message with which a file is refused, after the file's name."""
    with pytest.raises(error) as caught:
        load(path, **options)
    message = str(caught.value)
    assert message.startswith(str(path)) and "\n" not in message
    return message.removeprefix(str(path))
