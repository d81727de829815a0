"""Templates. Every value passes one filter on its way in, so users' text stays text."""

import functools
import re
from typing import Any

import jinja2
from markupsafe import Markup

from okverify.formats import plain_text
from okverify.reports import words

_MARKDOWN_MARKS = re.compile(r"[\\`*_\[\]|~$#!@]|:(?=\S)|(?<=www)\.", re.IGNORECASE)
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def _for_html(value: Any) -> Any:
    """Escaping comes after this."""
    return value if isinstance(value, Markup) else plain_text.printable(str(value))


def _for_markdown(value: Any) -> str:
    if isinstance(value, Markup):
        return str(value)
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", plain_text.printable(str(value))).translate(_ENTITIES)


def _fenced(line: str, language: str) -> Markup:
    """A block of code in Markdown. It is one line that starts with no backtick, so it cannot close its fence."""
    return Markup(f"```{language}\n{plain_text.printable(line).lstrip('` ')}\n```")


@functools.cache
def _environment(html: bool) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("okverify.reports"),
        autoescape=html,
        finalize=_for_html if html else _for_markdown,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "as_json": words.as_json,
        "counted": plain_text.counted,
        "entry": lambda id, entries: entries[id],
        "fenced": _fenced,
        "figure": words.figure,
        "grouped": "{:,}".format,
        "name": words.title,
        "number": plain_text.number,
        "witness": words.witness_text,
    }
    return environment


def render(template: str, **values: Any) -> str:
    return _environment(template.endswith(".html")).get_template(template).render(values)
