"""Command-line options made from pydantic models."""

from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from resilience.tables.conditions import assignments
from resilience.validation import alternatives

_SPELLINGS = {"directed": "--directed/--undirected", "columns": "--column", "speeds": "--speed"}
_METAVARS = {"from": "NODE", "to": "NODE", "columns": "ROLE=NAME", "speeds": "CLASS=KMH"}
_METAVARS |= {"area": "FILE", "facilities": "FILE|NODE", "where": "COLUMN=VALUE", "facilities_where": "COLUMN=VALUE"}
_METAVARS |= {"ignore": "COLUMN", "in_service": "STATUS", "turns": "FILE|none", "within": "AMOUNT"}
_METAVARS |= {"closed": "LINK|GROUP", "event": "GROUP|FILE=YEARS", "minimize": "ANALYSIS.FIGURE"}
_METAVARS |= {"maximize": "ANALYSIS.FIGURE", "with": "OPTION=VALUE", "module": "AMOUNT"}


def flags_for(model: type[BaseModel], skip: Collection[str] = ()) -> list[click.Parameter]:
    return [_flag(name, field) for name, field in model.model_fields.items() if name not in skip]


def _flag(name: str, field: FieldInfo) -> click.Option:
    spelling = "--" + (field.alias or name).replace("_", "-")
    kinds = list(alternatives(field.annotation))
    origins = [get_origin(kind) or kind for kind in kinds]
    settings: dict[str, Any] = {"help": field.description}
    if field.is_required():
        settings["required"] = True
    elif isinstance(field.default, str | int | float) and field.default is not False:
        settings["help"] = f"{field.description or ''}  [default: {field.default}]"

    if kinds == [bool]:
        spelling, settings["default"] = f"{spelling}/--no-{spelling[2:]}", None
    elif origins == [Literal]:
        settings["type"] = click.Choice(list(map(str, get_args(kinds[0]))))
    else:
        words = {Path: "FILE", int: "N", float: "NUMBER", dict: "KEY=VALUE"}
        settings["metavar"] = _METAVARS.get(field.alias or name) or "|".join(
            dict.fromkeys(words.get(kind, "NAME") for kind in origins)
        )
        settings["multiple"] = list in origins or dict in origins
        if dict in origins:
            settings["callback"] = _assignments
    return click.Option([_SPELLINGS.get(name, spelling), name], **settings)


def _assignments(_: click.Context, flag: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any] | None:
    return assignments(texts, flag.opts[0], str(flag.metavar)) or None


def given(model: type[BaseModel], values: dict[str, Any]) -> dict[str, Any]:
    """The values that the user gave for the fields of `model`."""
    chosen = {name: values[name] for name in model.model_fields if values.get(name) not in (None, ())}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in chosen.items()}
