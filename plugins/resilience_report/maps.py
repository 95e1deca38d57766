"""A result on a Bokeh map."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from bokeh import models, plotting
from bokeh.core.properties import value

from resilience.analysis import Result, cell_text
from resilience.arrays import NONE, Array
from resilience.network import Network
from resilience_report.listing import Listing
from resilience_report.scales import ALARM, BASE, DETOUR, INK, LANDMARK, Scale, scale_of
from resilience_report.sheet import Sheet, sheet_of

MOST_BASE_POINTS, MOST_COLORED = 500_000, 25_000
LABELS_UP_TO = 60
_TOOLTIP_COLUMNS = 8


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
    legend: list[tuple[str, str, list[tuple[str, str]]]] = field(default_factory=list)
    """For each layer: its kind, its title and its classes."""
    notes: list[str] = field(default_factory=list)
    layers: list[Any] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.thin = float(np.clip(1.7 - 0.28 * np.log10(self.base.network.link_count + 1), 0.45, 1.15))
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
        figure.line("x", "y", source=self.base.source, color=BASE, line_width=1.5 * self.thin)
        self.figure = figure

    def draw(self, listings: list[Listing]) -> None:
        self._stroke("links", ("#ffd84d", 16))
        self._stroke("path", (INK, 2.2))
        for at, listing in enumerate(listings):
            if listing.view.color or listing.view.alarm or listing.view.label:
                self._layer(listing, at)
        self._selection()
        if self.base.network.node_count <= LABELS_UP_TO:
            self._names()
        self._frame(listings)
        if self.layers:
            self.figure.add_tools(models.TapTool(renderers=self.layers, visible=False, mode="replace"))

    def _layer(self, listing: Listing, at: int) -> None:
        view, sheet = listing.view, self.base.sheet
        sample = listing.keys(np.arange(min(len(listing.table), 1)))
        if (
            not len(listing.table)
            or sample is None
            or sample.kind == "pairs"
            or (sample.kind == "points" and not sheet.place)
        ):
            return
        plain = not view.color and not view.alarm
        scale = scale_of(
            view, listing.numbers(view.color), np.ones(len(listing.table)) if plain else listing.numbers(view.alarm)
        )
        fixed = LANDMARK if view.mark else INK if sample.kind == "links" else ALARM
        if plain:
            scale.colors[:] = fixed
        rows, positions = self._drawn(listing, scale)
        slots, table = np.full(len(listing.table), NONE), listing.table.iloc[rows]
        slots[listing.rows] = np.arange(len(listing.rows))
        data: dict[str, Any] = {"color": scale.colors[rows].tolist(), "row": slots[rows].astype(np.int32)}
        usual = [name for name in table if name not in ("route", "route_links") and table[name].notna().any()]
        hovered = [name for name in usual if name in (view.color, view.alarm) or name in usual[:_TOOLTIP_COLUMNS]]
        data |= {f"c{column}": list(map(cell_text, table[name].tolist())) for column, name in enumerate(hovered)}
        level, style = scale.levels[rows], {"color": "color", "nonselection_alpha": 1}
        if sample.kind == "links":
            shapes = [sheet.line(link).tolist() for link in positions.tolist()]
            data |= {"xs": [x for x, _ in shapes], "ys": [y for _, y in shapes]}
            data["size"] = ((2 + 5 * level) * self.thin if len(rows) > 200 else 3.5 + 4 * level).astype(np.float32)
            source = models.ColumnDataSource(data, name=f"{self.name}-table-{at}")
            layer = self.figure.multi_line("xs", "ys", source=source, line_width="size", line_cap="round", **style)
        else:
            own = listing.keys(rows)
            spots = (
                sheet.place(own.points) if own and own.points is not None and sheet.place else sheet.nodes[positions]
            )
            data |= dict(zip("xy", np.ascontiguousarray(spots.T, dtype=np.float32), strict=True))
            data["size"] = ((6 + 6 * level) * self.thin if len(rows) > 60 else 9 + 5 * level).astype(np.float32)
            source = models.ColumnDataSource(data, name=f"{self.name}-table-{at}")
            layer = self.figure.scatter(
                "x", "y", source=source, size="size", line_color="white", line_width=0.6, **style
            )
            layer.glyph.marker = layer.nonselection_glyph.marker = "square" if view.mark else "circle"
        tooltips = [
            (str(name).replace("_", " ").replace("$", ""), f"@c{column}") for column, name in enumerate(hovered)
        ]
        self.figure.add_tools(
            models.HoverTool(renderers=[layer], tooltips=tooltips, visible=False, line_policy="interp", limit=1)
        )
        self.layers.append(layer)
        classes = [(fixed, view.label)] if plain else scale.legend
        self.legend.append(
            (
                "landmarks" if view.mark else sample.kind.replace("points", "nodes"),
                "" if plain or not view.color else view.label or view.color,
                classes,
            )
        )

    def _drawn(self, listing: Listing, scale: Scale) -> tuple[Array, Array]:
        """The worst row of each link or node, with the worst of all last, and so on top. Zeros stay grey if many."""
        order = np.argsort(-np.nan_to_num(scale.levels, nan=-1) - (scale.alarms & (not scale.crowded)), kind="stable")
        idle = (
            (listing.numbers(listing.view.color) == 0)
            & ~scale.alarms
            & (len(order) > 100)
            & (not listing.view.low_is_worse)
        )
        order = order[(np.isfinite(scale.levels) & ~idle)[order]][: 20 * MOST_COLORED]
        keys = listing.keys(order)
        assert keys is not None
        firsts = np.sort(np.unique(keys.positions, return_index=True)[1])
        firsts = firsts[keys.positions[firsts] != NONE]
        if len(firsts) > MOST_COLORED:
            self.notes.append(f"Only the worst {MOST_COLORED:,} {keys.kind} are colored.")
        firsts = firsts[:MOST_COLORED][::-1]
        return order[firsts], keys.positions[firsts]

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
        nodes, crosses = (
            models.ColumnDataSource({"x": [], "y": []}, name=f"{self.name}-{part}") for part in ("nodes", "crosses")
        )
        self.figure.scatter("x", "y", source=nodes, size=13, fill_color="white", line_color=INK, line_width=3)
        self.figure.scatter(
            "x", "y", source=crosses, marker="circle_x", size=17, fill_color="white", line_color=INK, line_width=2
        )

    def _names(self) -> None:
        x, y = self.base.sheet.nodes.T
        source = models.ColumnDataSource(
            {"x": x, "y": y, "name": [cell_text(name)[:24] for name in self.base.network.node_names]}
        )
        self.figure.scatter("x", "y", source=source, size=4, color="#5b6675", line_color=None)
        look = {
            "text_font_size": "10px",
            "text_color": "#39434f",
            "text_font": value("sans-serif"),
            "text_align": "center",
        }
        self.figure.text(
            "x",
            "y",
            text="name",
            source=source,
            y_offset=-8,
            background_fill_color="#fbfcfd",
            background_fill_alpha=0.75,
            **look,
        )

    def _frame(self, listings: list[Listing]) -> None:
        """The view follows two hidden corners: of the network, or on a large one of the routes that are drawn."""
        sheet, marks = self.base.sheet, [mark for listing in listings for mark in listing.marks]
        routed = [
            link for route in {(*mark.get("path", ()), *mark.get("detour", ())) for mark in marks} for link in route
        ]
        points = sheet.points_of(np.array(routed)) if routed and self.base.follows else sheet.lines.points
        low, high = points.min(axis=0), points.max(axis=0)
        corners = np.column_stack([low, high]) + np.array([-1, 1]) * max(1, (high - low).max() * 0.02)
        source = models.ColumnDataSource(dict(zip("xy", corners.tolist(), strict=True)), name=f"{self.name}-frame")
        frame = self.figure.scatter("x", "y", source=source, alpha=0)
        for axis in (self.figure.x_range, self.figure.y_range):
            axis.update(renderers=[frame], range_padding=0.05)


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
