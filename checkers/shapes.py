"""Whether a record holds what its annotations promise: exact numbers, and indices that exist."""

import functools
import types
import typing
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import msgspec

from algorithms.model.instance import Instance
from algorithms.model.numbers import text

_Test: TypeAlias = Callable[[Any, Mapping[str, int]], None]


class Malformed(Exception):
    """Its text is the path to the value, then the cause."""


def validate(record: object, instance: Instance) -> None:
    kind: type = type(record)
    _fields(kind)(record, {"facility": len(instance.facilities), "client": len(instance.clients)})


@functools.cache
def _fields(kind: type) -> _Test:
    tests = [(name, _test(hint)) for name, hint in typing.get_type_hints(kind, include_extras=True).items()]
    tests = [(name, test) for name, test in tests if not name.startswith("__")]

    def test_fields(value: Any, sizes: Mapping[str, int]) -> None:
        _is(value, kind)
        for name, test in tests:
            try:
                test(getattr(value, name), sizes)
            except Malformed as fault:
                raise Malformed(f".{name}{fault}") from None

    return test_fields


def _is(value: object, kind: type) -> None:
    if type(value) is not kind:
        raise Malformed(f" is of type {type(value).__name__}, not {kind.__name__}")


def _all(tests: Iterable[_Test], values: Iterable[Any], sizes: Mapping[str, int]) -> None:
    for test, value in zip(tests, values, strict=False):
        test(value, sizes)


def _test(hint: Any) -> _Test:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is typing.Annotated:
        return _index(arguments[1])
    if origin is typing.Literal:
        return _literal(arguments)
    if origin in (types.UnionType, typing.Union):
        return _union(arguments)
    if origin is tuple:
        return _tuple(arguments)
    if origin is dict:
        return _dict(_test(arguments[0]), _test(arguments[1]))
    if issubclass(hint, msgspec.Struct):
        return lambda value, sizes: _fields(hint)(value, sizes)
    return lambda value, sizes: _is(value, hint)


def _index(role: str) -> _Test:
    def test_index(value: Any, sizes: Mapping[str, int]) -> None:
        _is(value, int)
        if not 0 <= value < sizes.get(role, value + 1):
            raise Malformed(f" holds {text(value)}, which is no {role}")

    return test_index


def _literal(choices: tuple[Any, ...]) -> _Test:
    def test_literal(value: Any, sizes: Mapping[str, int]) -> None:
        if value not in choices:
            raise Malformed(f" holds {value!r}, which is none of {choices}")

    return test_literal


def _union(members: tuple[Any, ...]) -> _Test:
    tests = [_test(member) for member in members]
    by_type = dict(zip(members, tests, strict=True))
    return lambda value, sizes: by_type.get(type(value), tests[0])(value, sizes)


def _tuple(members: tuple[Any, ...]) -> _Test:
    tests = [_test(member) for member in members if member is not ...]

    def test_tuple(value: Any, sizes: Mapping[str, int]) -> None:
        _is(value, tuple)
        if members[-1] is not ... and len(value) != len(tests):
            raise Malformed(f" has {len(value)} entries, not {len(tests)}")
        _all(tests * len(value) if members[-1] is ... else tests, value, sizes)

    return test_tuple


def _dict(key: _Test, entry: _Test) -> _Test:
    def test_dict(value: Any, sizes: Mapping[str, int]) -> None:
        _is(value, dict)
        _all([key] * len(value), value.keys(), sizes)
        _all([entry] * len(value), value.values(), sizes)

    return test_dict
