"""The wording that errors and notices share."""

import contextlib
import json
from collections.abc import Iterable, Iterator

from algorithms.model.errors import InfeasibleError, InputError

_LONGEST = 60
_PLACES = ("line ", "row ", "feature ", "cell ", "column ", "entry ")


def quoted(text: str) -> str:
    """A user's text in quotes, cut short and with nothing in it that a terminal would act on."""
    shown = json.dumps(text[:_LONGEST] + "..." * (len(text) > _LONGEST), ensure_ascii=False)
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in shown)


def described(value: object) -> str:
    """A value as a message shows it."""
    if isinstance(value, str):
        return quoted(value)
    if value is None or isinstance(value, bool | float):
        return json.dumps(value)
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else "a list"
    return "a number" if hasattr(value, "denominator") else f"a value of type {type(value).__name__}"


def listed(names: Iterable[str], last: str = "and") -> str:
    *most, final = names
    if len(most) > 11:
        most, final = most[:10], f"{len(most) - 9} more"
    return f"{', '.join(most)} {last} {final}" if most else final


def unknown(place: str, what: str, name: object, known: Iterable[str]) -> InputError:
    import difflib

    known = list(known)
    close = difflib.get_close_matches(name[:_LONGEST].lower(), known, 1) if isinstance(name, str) else []
    hint = f"did you mean {quoted(close[0])}?" if close else f"expected {listed(map(quoted, known), 'or')}"
    return InputError(f"{place}{': ' * bool(place)}unknown {what} {described(name)}; {hint}")


@contextlib.contextmanager
def in_file(name: str | None) -> Iterator[None]:
    """Put the file's name before the place that an error names, unless an inner file has put its own."""
    try:
        yield
    except (InputError, InfeasibleError) as error:
        if name is not None and not hasattr(error, "file"):
            message = str(error)
            error.args = (f"{name}{',' if message.startswith(_PLACES) else ':'} {message}",)
            error.__dict__["file"] = name
        raise
