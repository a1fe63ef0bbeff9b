"""The jinja2 set-up that the formats share."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined


def environment(**syntax: Any) -> Environment:
    templates = Environment(
        loader=PackageLoader("symq.rendering"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        **syntax,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates
