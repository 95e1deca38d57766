"""The parts of one result on a page: its figures, chart, tables and legend, and the data for its script."""

from typing import Any

from resilience.analysis import Result
from resilience.words import count
from resilience_report.charts import chart_html
from resilience_report.layers import Legend
from resilience_report.listing import MOST_ROWS, Listing
from resilience_report.maps import Map
from resilience_report.scales import DETOUR, INK
from resilience_report.sheet import Sheet
from resilience_report.shell import items, text


def listings_of(result: Result, first_table: Any = None, most: int = MOST_ROWS) -> list[Listing]:
    listings = [Listing(result, name, most) for name in result.tables]
    return sorted(listings, key=lambda own: (own.table is not first_table, own.table is not result.leading[0]))


def figures_html(figures: list[tuple[str, str]]) -> str:
    return "".join(
        f'<span class="figure"><b>{text(value.replace("inf", "∞"))}</b> {text(label)}</span>'
        for value, label in figures
    )


def notices_html(broken: list[str], met: list[str], guesses: list[str]) -> str:
    """Long lists are folded after their first few."""

    def few(sentences: list[str], kind: str) -> str:
        rest = f"<details><summary>{len(sentences) - 4} more</summary>{items(sentences[4:], kind)}</details>"
        return items(sentences[:4], kind) + rest if len(sentences) > 5 else items(sentences, kind)

    title = f"{count(len(broken), 'limit')} broken" if broken else "All limits met"
    limits = (
        f'<aside class="{"bad" if broken else "good"}"><h2>{title}</h2>{few(broken, "broken")}{few(met, "met")}</aside>'
    )
    guessed = f'<aside class="guesses"><h2>Guesses to check</h2>{few(guesses, "")}</aside>'
    return limits * bool(broken or met) + guessed * bool(guesses)


def side_html(listings: list[Listing]) -> str:
    charts = (chart_html(chart, own) for own in listings if (chart := own.result.chart) and own.name == chart.table)
    return (
        f'<div class="side">{"".join(charts)}<div class="tabs" role="tablist"></div>'
        '<div class="rows" role="tabpanel"></div><p class="note cut"></p></div>'
    )


def legend_html(legends: list[Legend], listings: list[Listing]) -> str:
    def entries(kind: str, title: str, classes: list[tuple[str, str]], more: str = "") -> str:
        keys = "".join(
            f'<span><i class="{kind}" style="background:{color}"></i>{text(words)}</span>' for color, words in classes
        )
        return f'<p class="legend">{f"<b>{text(title)}</b>" if title else ""}{keys}{more}</p>'

    marks = [mark for listing in listings for mark in listing.marks]
    routed, colored = ({link for mark in marks for link in mark.get(part, ())} for part in ("path", "links"))
    traced = [(INK, "Normal route")] * (not routed <= colored) + [(DETOUR, "Detour")] * any(
        mark.get("detour") for mark in marks
    )
    cross = '<span><i class="cross">&times;</i>Failure</span>' * any(
        mark.get("failed") or mark.get("crossed") for mark in marks
    )
    return "".join(entries(*own) for own in legends) + entries("links thin", "Chosen row", traced, cross) * bool(traced)


def map_html(drawn: Map, frame: str, legend: str, hint: str) -> str:
    basemap = '<label><input type="checkbox" class="basemap"> Street map (uses the internet)</label>'
    label = "Map. Arrow keys pan, and plus and minus zoom."
    return (
        f'<figure class="map"><div class="frame" tabindex="0" role="application" aria-label="{label}">{frame}</div>'
        f'<figcaption>{legend}<p class="note">{text(" ".join([drawn.base.note, *drawn.notes]))} <span class="controls">'
        f'{hint} Drag to pan; Ctrl and scroll to zoom. <button class="whole">Reset the view</button>'
        f"{basemap * drawn.base.sheet.on_earth}</span></p></figcaption></figure>"
    )


def tables_data(listings: list[Listing], sheet: Sheet | None, shapes: dict[str, Any]) -> list[dict[str, Any]]:
    """Also adds to `shapes` every link and node that a row can draw."""
    marks = [mark for listing in listings for mark in listing.marks]
    if sheet:
        for mark in marks:
            if sheet.place and mark.get("point") is not None:  # A place is drawn like a node, under a key of its own.
                mark["places"] = [f"p{len(shapes['nodes'])}"]
                shapes["nodes"][mark["places"][0]] = sheet.place(mark["point"][None])[0].tolist()
        groups = {tuple(mark.get(part, ())) for mark in marks for part in ("links", "path", "failed", "detour")}
        shapes["links"] |= {link: sheet.line(link).tolist() for link in set().union(*groups)}
        shapes["nodes"] |= {
            node: sheet.nodes[node].tolist()
            for mark in marks
            for node in (*mark.get("nodes", ()), *mark.get("crossed", ()))
        }
    return [listing.data() for listing in listings]
