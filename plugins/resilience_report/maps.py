"""A result on a Bokeh map."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from bokeh import models, plotting
from bokeh.core.properties import value

from resilience.analysis import Result, cell_text
from resilience.labels import goes_by_streets, link_labels
from resilience.network import Network
from resilience_report.layers import Legend, layer_of
from resilience_report.listing import Listing
from resilience_report.scales import BASE, CLOSED, DETOUR, INK
from resilience_report.sheet import Sheet, sheet_of

MOST_BASE_POINTS = 500_000
LABELS_UP_TO = 400


@dataclass
class Base:
    """The whole network in grey, as one line with gaps, which all maps of a page share."""

    network: Network
    sheet: Sheet
    source: Any
    note: str

    @property
    def follows(self) -> bool:
        """Whether the network is too large to read whole, so that maps zoom in on routes."""
        return self.network.link_count > 1500

    @property
    def thin(self) -> float:
        """A factor on the width of lines."""
        return float(np.clip(1.7 - 0.28 * np.log10(self.network.link_count + 1), 0.45, 1.15))

    @cached_property
    def names(self) -> dict[str, Any]:
        """Labels, the most important first: of the longest roads, or of the nodes with the most links."""
        network, lines = self.network, self.sheet.lines
        if goes_by_streets(network):
            roads = link_labels(network, np.arange(network.link_count))
            spans = np.linalg.norm(lines.points[lines.first[1:] - 1] - lines.points[lines.first[:-1]], axis=1)
            by_road = pd.Series(spans)[roads != ""].groupby(roads[roads != ""])
            links = by_road.idxmax()[by_road.sum().nlargest(LABELS_UP_TO).index].to_numpy(dtype=np.int64)
            names, ends = roads[links], lines.first[links] + lines.first[links + 1]
            points = (lines.points[(ends - 1) // 2] + lines.points[ends // 2]) / 2
        else:
            nodes = np.argsort(-np.bincount(np.append(network.tails, network.heads)), kind="stable")
            nodes = nodes[: LABELS_UP_TO * (network.node_count <= LABELS_UP_TO)]
            names, points = network.nodes.take(nodes), self.sheet.nodes[nodes]
        labels = {
            "x": points[:, 0].tolist(),
            "y": points[:, 1].tolist(),
            "name": [own if len(own) < 30 else own[:28] + "…" for own in map(cell_text, names)],
        }
        return labels | {"roads": goes_by_streets(network)}

    def corners(self, listings: list[Listing]) -> dict[str, list[float]]:
        """Of the network, or on a large one of the routes that are drawn."""
        marks = [mark for listing in listings for mark in listing.marks]
        routed = [
            link for route in {(*mark.get("path", ()), *mark.get("detour", ())) for mark in marks} for link in route
        ]
        points = self.sheet.points_of(np.array(routed)) if routed and self.follows else self.sheet.lines.points
        low, high = points.min(axis=0), points.max(axis=0)
        corners = np.column_stack([low, high]) + np.array([-1, 1]) * max(1, (high - low).max() * 0.04)
        return dict(zip("xy", corners.tolist(), strict=True))

    @classmethod
    def of(cls, network: Network, listings: list[Listing]) -> "Base | None":
        if (sheet := sheet_of(network)) is None:
            return None
        (points, first), keep, note = sheet.lines, np.ones(network.link_count, dtype=bool), sheet.note
        if len(points) > MOST_BASE_POINTS:
            marked = [link for listing in listings for mark in listing.marks for link in mark.get("links", ())]
            middle = np.median(points[first[marked]] if marked else points, axis=0)
            nearest = np.argsort(np.abs(points[first[:-1]] - middle).max(axis=1))
            keep[nearest] = np.cumsum(np.diff(first)[nearest]) <= MOST_BASE_POINTS
            note += f" The grey network shows the nearest {keep.sum():,} of {len(keep):,} links."
        gapped = np.insert(points[keep[sheet.lines.owners]], np.cumsum(np.diff(first)[keep]), np.nan, axis=0)
        x, y = np.ascontiguousarray(gapped.T, dtype=np.float32)
        return cls(network, sheet, models.ColumnDataSource({"x": x, "y": y}), note)


@dataclass
class Map:
    """Sources are named after `name`, so that the page's script can find them."""

    base: Base
    name: str
    legend: list[Legend] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    layers: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        zoom = models.WheelZoomTool(modifiers={"ctrl": True}, zoom_on_axis=False)
        tools = [
            models.PanTool(),
            zoom,
            models.ZoomInTool(factor=0.5),
            models.ZoomOutTool(factor=0.5),
            models.ResetTool(),
        ]
        figure: Any = plotting.figure(tools=tools, name=self.name, match_aspect=True, sizing_mode="stretch_both")
        figure.axis.visible = figure.grid.visible = False
        figure.update(min_border=0, outline_line_color=None, background_fill_color="#fbfcfd")
        figure.toolbar.update(logo=None, active_scroll=zoom)
        figure.line("x", "y", source=self.base.source, color=BASE, line_width=1.5 * self.base.thin)
        self.figure = figure

    def draw(self, listings: list[Listing], spare: int = 0) -> None:
        """With `spare` empty layers of lines, and as many of points, for a page's script to fill."""
        self._stroke("links", ("#ffd84d", 16))
        self._stroke("path", (INK, 2.2))
        for at, listing in sorted(enumerate(listings), key=lambda own: not own[1].view.color):  # Marks lie on top.
            if layer := layer_of(listing, self.base.sheet, self.base.thin):
                self._add(f"table-{at}", layer.data, layer.tooltips)
                self.legend.append(layer.legend)
                self.notes.append(layer.note)
        if self.layers:
            self.figure.add_tools(models.TapTool(renderers=list(self.layers), visible=False, mode="replace"))
        for kind, keys in (("lines", ("xs", "ys")), ("points", ("x", "y", "marker"))):
            for at in range(spare):
                self._add(f"{kind}-{at}", {key: [] for key in (*keys, "color", "size")}, [])
        self._names()
        if spare:
            self._stroke("closed", ("white", 9), (CLOSED, 5))
            self._dots("shut", marker="circle_x", size=17, fill_color="white", line_color=CLOSED, line_width=2.5)
        self._selection()
        source = models.ColumnDataSource(self.base.corners(listings), name=f"{self.name}-frame")
        frame = self.figure.scatter("x", "y", source=source, alpha=0)  # The view follows these two hidden corners.
        for axis in (self.figure.x_range, self.figure.y_range):
            axis.update(renderers=[frame], range_padding=0.05)

    def _add(self, part: str, data: dict[str, Any], tooltips: list[tuple[str, str]]) -> None:
        style = {
            "source": models.ColumnDataSource(data, name=f"{self.name}-{part}"),
            "color": "color",
            "nonselection_alpha": 1,
        }
        if "xs" in data:
            layer = self.figure.multi_line("xs", "ys", line_width="size", line_cap="round", **style)
        else:
            layer = self.figure.scatter(
                "x", "y", size="size", marker="marker", line_color="white", line_width=0.6, **style
            )
        hover = models.HoverTool(
            renderers=[layer],
            tooltips=tooltips,
            visible=False,
            line_policy="interp",
            limit=1,
            name=f"{self.name}-{part}-hover",
        )
        self.figure.add_tools(hover)
        self.layers.append(layer)

    def _dots(self, part: str, **style: Any) -> None:
        self.figure.scatter(
            "x", "y", source=models.ColumnDataSource({"x": [], "y": []}, name=f"{self.name}-{part}"), **style
        )

    def _stroke(self, part: str, *strokes: tuple[str, float]) -> None:
        """An empty layer of lines, which the page's script fills for the chosen row."""
        source = models.ColumnDataSource({"xs": [], "ys": []}, name=f"{self.name}-{part}")
        for color, width in strokes:
            self.figure.multi_line(
                "xs", "ys", source=source, color=color, line_width=width, line_cap="round", line_join="round"
            )

    def _selection(self) -> None:
        self._stroke("detour", ("white", 7), (DETOUR, 4))
        self._stroke("failed", (INK, 6))
        self._dots("nodes", size=13, fill_color="white", line_color=INK, line_width=3)
        self._dots("crosses", marker="circle_x", size=17, fill_color="white", line_color=INK, line_width=2)

    def _names(self) -> None:
        """The page's script moves labels apart, and shows as many as have room. Without it only a few are shown."""
        names = self.base.names
        if not names["roads"]:
            self.figure.scatter(names["x"], names["y"], size=4, color="#5b6675", line_color=None)
        shown = {key: names[key][: 12 if len(names["x"]) > 30 else 30] for key in ("x", "y", "name")}
        source = models.ColumnDataSource(
            shown | {key: [at] * len(shown["x"]) for key, at in (("dx", 0), ("dy", -11))}, name=f"{self.name}-names"
        )
        look = {
            "text_font_size": "11px",
            "text_color": "#39434f",
            "text_font": value("sans-serif"),
            "text_align": "center",
            "text_baseline": "middle",
        }
        self.figure.text(
            "x",
            "y",
            text="name",
            source=source,
            x_offset="dx",
            y_offset="dy",
            background_fill_color="#fbfcfd",
            background_fill_alpha=0.7,
            **look,
        )


def standalone_map(result: Result) -> Any:
    listings = [Listing(result, name) for name in result.tables]
    if result.network is None or (base := Base.of(result.network, listings)) is None:
        return None
    drawn = Map(base, "map")
    drawn.draw(listings)
    for _, title, classes in drawn.legend:
        for color, text in classes:
            drawn.figure.line([np.nan], [np.nan], color=color, line_width=5, legend_label=text)
        if title and classes:
            drawn.figure.legend.update(title=title, location="top_left")
    drawn.figure.update(sizing_mode="stretch_width", height=520)
    return drawn.figure
