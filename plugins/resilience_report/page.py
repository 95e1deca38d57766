"""The page: findings first, then a section for each result, then how it was made."""

import json
from html import escape
from importlib.resources import files
from pathlib import PurePath
from typing import Any

from bokeh.embed import components
from bokeh.resources import Resources

from resilience.analysis import Result, Run
from resilience.notes import Guess
from resilience.plugin import registry
from resilience.version import __version__
from resilience.words import printable
from resilience_report.charts import chart_html
from resilience_report.listing import Listing
from resilience_report.maps import Base, Map
from resilience_report.scales import DETOUR, INK

TILES = "https://tile.openstreetmap.org"
_POLICY = f"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: {TILES}"


def _text(words: object) -> str:
    return escape(printable(str(words)))


def _items(sentences: list[str], kind: str = "") -> str:
    return (
        f'<ul class="{kind}">{"".join(f"<li>{_text(sentence)}</li>" for sentence in sentences)}</ul>'
        if sentences
        else ""
    )


def _heading(result: Result) -> str:
    return _text(result.name[:1].upper() + result.name[1:].replace("-", " "))


def page(run: Run, first_table: Any = None) -> str:
    listings = [[Listing(result, name) for name in result.tables] for result in run]
    for own in listings:
        own.sort(key=lambda listing: (listing.table is not first_table, listing.table is not listing.result.leading[0]))
    maps = _maps(run, listings)
    script, frames = components({drawn.name: drawn.figure for drawn in maps if drawn}) if any(maps) else ("", {})
    sections = [
        _section(at, result, listings[at], maps[at], frames, alone=len(run) == 1) for at, result in enumerate(run)
    ]
    title = (
        _text(run.name)
        if run.name
        else _heading(run[0]) + "".join(f" · {_text(PurePath(name).name)}" for name in list(run[0].inputs)[:1])
    )
    broken = f'<aside role="alert"><h2>Limits broken</h2>{_items(run.broken)}</aside>' if run.broken else ""
    if guessed := list(dict.fromkeys(guess for result in run for guess in result.guesses)):
        broken += f'<aside class="guesses"><h2>Guesses to check</h2>{_items(guessed)}</aside>'
    data = json.dumps(_data(listings, maps), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    style, behavior = (files("resilience_report").joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    bokeh = Resources(mode="inline", components=["bokeh"], log_level="warn").render_js() if any(maps) else ""
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}"><link rel="icon" href="data:,">
<title>{title}</title><style>{style}</style></head>
<body><header><p class="kind">Resilience report</p>
<h1>{title}</h1><p>{_text(" ".join(run.description.split()))}</p></header>
<main>{broken}{_overview(run)}{"".join(sections)}</main>{_method(run)}
<script type="application/json" id="data">{data}</script>{bokeh}{script}<script>{behavior}</script></body></html>
"""


def _maps(run: Run, listings: list[list[Listing]]) -> list[Map | None]:
    bases: dict[int, Base | None] = {}
    maps: list[Map | None] = []
    for at, (result, own) in enumerate(zip(run, listings, strict=True)):
        placed = result.network is not None and any(any(listing.marks) for listing in own)
        if result.network is not None and placed and id(result.network.tails) not in bases:
            bases[id(result.network.tails)] = Base.of(
                result.network, [listing for part in listings for listing in part]
            )
        base = bases[id(result.network.tails)] if result.network and placed else None
        maps.append(Map(base, f"map{at}") if base else None)
        if drawn := maps[-1]:
            drawn.draw(own)
    return maps


def _data(listings: list[list[Listing]], maps: list[Map | None]) -> dict[str, Any]:
    """For the page's script: the tables, and the shape of every link and node that a row can draw."""
    sections = []
    sheets: dict[int, dict[str, Any]] = {id(drawn.base): {"links": {}, "nodes": {}} for drawn in maps if drawn}
    for own, drawn in zip(listings, maps, strict=True):
        if drawn and drawn.base.sheet.place:  # A place is drawn like a node, under a key of its own.
            nodes = sheets[id(drawn.base)]["nodes"]
            for mark in (mark for listing in own for mark in listing.marks if mark.get("point") is not None):
                mark["places"] = [f"p{len(nodes)}"]
                nodes[mark["places"][0]] = drawn.base.sheet.place(mark["point"][None])[0].tolist()
        section: dict[str, Any] = {"tables": [listing.data() for listing in own]}
        if drawn:
            shapes = sheets[id(drawn.base)]
            sheet, marks = drawn.base.sheet, [mark for listing in own for mark in listing.marks]
            groups = {tuple(mark.get(part, ())) for mark in marks for part in ("links", "path", "failed", "detour")}
            shapes["links"] |= {link: sheet.line(link).tolist() for link in set().union(*groups)}
            shapes["nodes"] |= {
                node: sheet.nodes[node].tolist()
                for mark in marks
                for node in (*mark.get("nodes", ()), *mark.get("crossed", ()))
            }
            section |= {"map": drawn.name, "sheet": list(sheets).index(id(drawn.base))}
            section["follow"] = drawn.base.follows
        sections.append(section)
    return {"sections": sections, "sheets": list(sheets.values()), "tiles": TILES + "/{Z}/{X}/{Y}.png"}


def _overview(run: Run) -> str:
    if len(run) == 1:
        return f'<section id="findings"><h2>Findings</h2>{_items(run[0].findings, "findings")}</section>'
    rows = (
        f'<dt><a href="#result{at}">{_heading(result)}</a></dt><dd>{_text(" ".join(result.findings[:3]))}</dd>'
        for at, result in enumerate(run)
    )
    return f'<section id="findings"><h2>Findings</h2><dl>{"".join(rows)}</dl></section>'


def _section(at: int, result: Result, listings: list[Listing], drawn: Map | None, frames: Any, alone: bool) -> str:
    analyses = registry().analyses
    about = analyses[result.analysis].description if result.analysis in analyses else ""
    opening = "" if alone else f'<h2>{_heading(result)}</h2><p class="about">{_text(about)}</p>'
    opening += "" if alone else _items(result.broken, "broken") + _items(result.findings, "findings")
    charted = [listing for listing in listings if result.chart and listing.name == result.chart.table]
    chart = chart_html(result.chart, charted[0]) if result.chart and charted else ""
    picture = _map_html(drawn, frames[drawn.name], listings) if drawn else ""
    return (
        f'<section class="result" id="result{at}">{opening}<div class="panels{" mapped" if drawn else ""}">{picture}'
        f'<div class="side">{chart}<div class="tabs" role="tablist"></div><div class="rows"></div>'
        '<p class="note cut"></p></div></div></section>'
    )


def _map_html(drawn: Map, frame: str, listings: list[Listing]) -> str:
    def entries(kind: str, title: str, classes: list[tuple[str, str]]) -> str:
        keys = "".join(
            f'<span><i class="{kind}" style="background:{color}"></i>{_text(text)}</span>' for color, text in classes
        )
        return f'<p class="legend">{f"<b>{_text(title)}</b>" if title else ""}{keys}</p>'

    marks, legend = [mark for listing in listings for mark in listing.marks], list(drawn.legend)
    parts = ("path", INK, "Normal route"), ("detour", DETOUR, "Detour")
    traced = [(color, text) for part, color, text in parts if any(mark.get(part) for mark in marks)]
    if {link for mark in marks for link in mark.get("path", ())} <= {
        link for mark in marks for link in mark.get("links", ())
    }:
        traced = [entry for entry in traced if entry[0] != INK]  # The colored links cover it.
    chosen = entries("links thin", "Chosen row", traced) if traced else ""
    if traced and any(mark.get("failed") or mark.get("crossed") for mark in marks):
        chosen = chosen.replace("</p>", '<span><i class="cross">&times;</i>Failure</span></p>')
    basemap = '<label><input type="checkbox" class="basemap"> Street map (uses the internet)</label>'
    notes = " ".join(["Choose a row to see it. Drag to pan; Ctrl and scroll to zoom.", drawn.base.note, *drawn.notes])
    return (
        f'<figure class="map"><div class="frame">{frame}</div><figcaption>'
        f'{"".join(entries(*layer) for layer in legend)}{chosen}<p class="note">{_text(notes)} '
        f'<button class="whole">Reset the view</button>{basemap if drawn.base.sheet.on_earth else ""}</p>'
        "</figcaption></figure>"
    )


def _method(run: Run) -> str:
    inputs = {name: digest for result in run for name, digest in result.inputs.items()}
    sources = "".join(
        f"<li>{_text(PurePath(name).name)} <code>{_text(digest[:16])}</code></li>" for name, digest in inputs.items()
    )
    notes = list(dict.fromkeys(note for result in run for note in result.notes if not isinstance(note, Guess)))
    credits = list(dict.fromkeys(result.network.credit for result in run if result.network and result.network.credit))
    ran = "".join(
        f"<tr><td>{_heading(result)}</td><td>{_text(_options(result))}</td>"
        + "".join(f"<td>{_text(result.plugins.get(kind, ''))}</td>" for kind in ("backend", "row_minima"))
        + "</tr>"
        for result in run
    )
    return f"""<footer id="method"><h2>How this was made</h2>
<p>Resilience {__version__}.</p>
<div class="columns"><div><h3>What was read</h3>{_items(notes)}</div>
<div><h3>Inputs, with the start of each SHA-256</h3><ul>{sources}</ul>
<h3>Data credit</h3>{_items(credits or ["None was given."])}</div></div>
<div class="rows"><table><thead><tr><th>analysis</th><th>options</th><th>backend</th><th>row minima</th></tr></thead>
<tbody>{ran}</tbody></table></div></footer>"""


def _options(result: Result) -> str:
    """Those that are set. A file is shown without its folder, which is no business of the reader's."""

    def plain(value: Any) -> str:
        if isinstance(value, dict):
            return f"({', '.join(f'{key} {plain(item)}' for key, item in value.items() if item not in (None, {}, []))})"
        if isinstance(value, list):
            return ", ".join(map(plain, value))
        return PurePath(value).name if isinstance(value, str) and value in result.inputs else str(value)

    given = {key: value for key, value in result.options.items() if value and key != "name"}
    return "; ".join(f"{key} {plain(value)}" for key, value in given.items())
