"""A question's options as the fields of a form."""

from contextlib import suppress
from typing import Any, Literal, get_args, get_origin

import numpy as np

from resilience.errors import InputError
from resilience.network import mainland
from resilience.replacement import shortest_path_tree
from resilience.scenario import Question, WhatIf
from resilience.tables import as_text
from resilience.validation import alternatives

_PLACES = ("from", "to", "facilities")
"""These can be picked on the map."""


def form_of(question: Question) -> dict[str, Any]:
    fields = []
    for key, field in question.fields.items():
        kinds = list(alternatives(field.annotation))
        choices = (
            list(get_args(kinds[0])) if get_origin(kinds[0]) is Literal else ["yes", "no"] if kinds == [bool] else None
        )
        fields.append(
            {
                "key": key,
                "help": field.description or "",
                "value": _spelled(question.values.get(key)),
                "default": "" if field.is_required() else _spelled(field.default),
                "choices": choices,
                "many": any(get_origin(kind) is list for kind in kinds),
                "place": key in _PLACES,
                "main": field.is_required() or key in (*_PLACES, "fail") or key in question.values,
            }
        )
    return {"name": question.name, "about": question.analysis.description, "fields": fields}


def _spelled(value: Any, joint: str = "; ") -> str:
    if isinstance(value, list | tuple):
        return joint.join(_spelled(item, "=") for item in value)
    return ("yes" if value else "no") if isinstance(value, bool) else as_text([value])[0]


def with_ends(what_if: WhatIf) -> list[Question]:
    """A question about a pair that names none gets two nodes far apart, so that there is something to see at once."""
    network, ends = what_if.study.network, {}
    with suppress(InputError):
        start = network.nodes[int(mainland(network)[0].argmax())]
        for key in ("from", "to"):
            distances = shortest_path_tree(network, start).distances
            reached = np.flatnonzero(np.isfinite(distances) & mainland(network)[0])
            ends[key] = start = (
                network.nodes[reached[np.argsort(distances[reached])[len(reached) * 9 // 10]]]
                if len(reached)
                else start
            )
    return [
        own._replace(values=ends | own.values)
        if {"from", "to"} <= own.fields.keys() and "pairs" not in own.values
        else own
        for own in what_if.questions
    ]
