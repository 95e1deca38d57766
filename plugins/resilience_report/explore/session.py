"""The page, and the answers to its requests. The page keeps the state, and sends it with each."""

import threading
from dataclasses import replace
from importlib.resources import files
from typing import Any, Literal

import numpy as np
from bokeh.embed import components
from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, NonNegativeInt

from resilience.analysis import Result, Run, key_figures, link_or_group, to_json
from resilience.errors import InputError
from resilience.labels import describe_link, describe_node
from resilience.network import Group
from resilience.scenario import Question, WhatIf
from resilience.words import printable
from resilience_report.explore.form import form_of, with_ends
from resilience_report.explore.picking import Picker
from resilience_report.layers import layer_of
from resilience_report.maps import Base, Map
from resilience_report.panels import (
    figures_html,
    legend_html,
    listings_of,
    map_html,
    notices_html,
    side_html,
    tables_data,
)
from resilience_report.sheet import sheet_with_links
from resilience_report.shell import document, items, text

_ROWS, _LAYERS = 60, 4


class State(BaseModel):
    model_config = ConfigDict(extra="forbid")

    question: NonNegativeInt = 0
    options: dict[str, str | list[str] | None] = {}
    links: list[NonNegativeInt] = []
    """With `nodes`, the positions of what is closed."""
    nodes: list[NonNegativeInt] = []


class Pick(State):
    kind: Literal["link", "node", "area", "name"]
    points: list[tuple[FiniteFloat, FiniteFloat]] = Field([(0, 0)], min_length=1, max_length=2_000)
    within: FiniteFloat = 0
    name: str = Field("", max_length=1_000)


class OvertakenError(Exception):
    """A later request has made this one needless."""


class Session:
    def __init__(self, what_if: WhatIf) -> None:
        self.what_if, self.network, self.questions = what_if, what_if.study.network, with_ends(what_if)
        if (base := Base.of(self.network, [])) is None:
            raise InputError("A network this large needs coordinates to be drawn. Pass them with --nodes.")
        self.base, self.picker = base, Picker(self.network, base.sheet)
        self._turn, self._latest, self._open = threading.Lock(), object(), dict[str, list[tuple[str, str]]]()

    def page(self, policy: str) -> str:
        drawn, title = Map(self.base, "map0"), text(self.what_if.name)
        drawn.draw([], _LAYERS)
        drawing, frame = components(drawn.figure)
        picture = map_html(drawn, frame, '<div id="legend"></div>', "")
        body = (
            files("resilience_report")
            .joinpath("assets", "explore.html")
            .read_text("utf-8")
            .format(title=title, map=picture)
        )
        data = {"questions": list(map(form_of, self.questions)), "names": self.base.names, "layers": _LAYERS}
        return document(title, body, data, drawing, "explore.js", policy)

    def pick(self, pick: Pick) -> dict[str, Any]:
        network, points, closed = self.network, np.array(pick.points), self._closed(pick)
        if pick.kind == "name":
            group = link_or_group(replace(self.what_if.study.fresh(), quiet=True), pick.name)
        elif pick.kind == "node":
            group = Group.of(nodes=self.picker.node_at(points[0], pick.within))
        else:
            group = Group.of(
                self.picker.links_in(points)
                if pick.kind == "area"
                else self.picker.link_at(points[0], pick.within, closed.links)
            )
        label = f"{pick.name or 'An area'}: {group}"
        if len(group.links) + len(group.nodes) == 1:
            label = (
                describe_link(network, group.links[0]) if len(group.links) else describe_node(network, group.nodes[0])
            )
        return {
            "links": group.links.tolist(),
            "nodes": group.nodes.tolist(),
            "label": printable(label),
            "names": network.nodes.take(group.nodes).tolist(),
        }

    def scenario(self, state: State) -> dict[str, Any]:
        return {"text": self.what_if.scenario(self._question(state), state.options, self._closed(state))}

    def answer(self, state: State) -> dict[str, Any]:
        """What is closed is drawn even if the question has no answer."""
        question, closed, sheet, ticket = self._question(state), self._closed(state), self.base.sheet, object()
        answer: dict[str, Any] = {
            "closed": [sheet.line(link).tolist() for link in closed.links.tolist()],
            "shut": sheet.nodes[closed.nodes].tolist(),
        }

        def progress(*_: object) -> None:
            if self._latest is not ticket:
                raise OvertakenError

        self._latest = ticket
        try:
            with self._turn:
                progress()
                result = self.what_if.ask(question, state.options, closed, progress)
                return answer | self._shown(result, repr((state.question, state.options)), bool(str(closed)))
        except InputError as error:
            cause = "Close a link or a node, or draw an area." if "Name what fails" in error.cause else str(error)
            return answer | {"error": printable(cause)}
        except OvertakenError:
            return answer

    def _shown(self, result: Result, asked: str, closed: bool) -> dict[str, Any]:
        """`asked` tells questions apart, so that a figure can be set beside the one with nothing closed."""
        figures, listings = key_figures(result, 3), listings_of(result, most=_ROWS)
        before = {
            label: value
            for value, label in (self._open.get(asked, []) if closed else self._open.setdefault(asked, figures))
        }
        figures = [
            (value, label + f" (was {before[label]})" * (before[label] != value) if label in before else label)
            for value, label in figures
        ]
        network = result.network or self.network
        sheet = self.base.sheet if network.tails is self.network.tails else sheet_with_links(self.base.sheet, network)
        layers = list(
            filter(
                None,
                (layer_of(own, sheet, self.base.thin) for own in sorted(listings, key=lambda own: not own.view.color)),
            )
        )[:_LAYERS]
        shapes: dict[str, Any] = {"links": {}, "nodes": {}}
        html = f'<p class="figures">{figures_html(figures)}</p>{items(result.findings, "findings")}'
        return {
            "html": html + notices_html(result.broken, result.met, result.guesses) + side_html(listings),
            "legend": legend_html([layer.legend for layer in layers], listings)
            + items(filter(None, (layer.note for layer in layers)), "note"),
            "layers": [
                {
                    "tooltips": layer.tooltips,
                    "data": {key: own if isinstance(own, list) else own.tolist() for key, own in layer.data.items()},
                }
                for layer in layers
            ],
            "tables": tables_data(listings, sheet, shapes),
            "shapes": shapes,
            "frame": self.base.corners(listings) if sheet is self.base.sheet else None,
            "follow": self.base.follows,
            "summary": to_json(Run([replace(result, tables={})]))["summary"],
        }

    def _question(self, state: State) -> Question:
        if state.question >= len(self.questions):
            raise InputError("There is no such question. Load the page again.")
        return self.questions[state.question]

    def _closed(self, state: State) -> Group:
        return Group.of(self.network.links.positions(state.links), self.network.nodes.positions(state.nodes))
