"""The report: a summary on one screen, then a section for each result, then how it was made."""

import re
from pathlib import PurePath
from typing import Any, cast

from bokeh.embed import components

from resilience.analysis import Result, Run, key_figures
from resilience.notes import Guess
from resilience.plugin import registry
from resilience.version import __version__
from resilience_report.listing import Listing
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
from resilience_report.shell import document, heading, items, text


def page(run: Run, first_table: Any = None) -> str:
    listings = [listings_of(result, first_table) for result in run]
    maps = _maps(run, listings)
    lead = _lead(run, listings, maps)
    overview = None if lead is None else Map(cast(Map, maps[lead]).base, "overview")
    if overview and lead is not None:
        overview.draw(listings[lead])
    drawn = [own for own in (*maps, overview) if own]
    drawing, frames = components({own.name: own.figure for own in drawn}) if drawn else ("", dict[str, str]())

    picture = ""
    if overview and lead is not None:
        hint = f'From <a href="#result{lead}">{heading(run[lead].name)}</a>.'
        picture = map_html(overview, frames[overview.name], legend_html(overview.legend, []), hint)
    parts = [_summary(run, picture), *(_section(run, at, listings[at], maps[at], frames) for at in range(len(run)))]
    title = text(run.name) or heading(run[0].name) + "".join(
        f" · {text(PurePath(name).name)}" for name in list(run[0].inputs)[:1]
    )
    places = (
        {"summary": "Summary"}
        | {f"result{at}": heading(result.name) for at, result in enumerate(run)}
        | {"method": "Method"}
    )
    links = "".join(f'<a href="#{key}">{name}</a>' for key, name in places.items())
    body = (
        f"<header><h1>{title}</h1><p>{text(' '.join(run.description.split()))}</p></header>"
        f'<nav aria-label="Sections">{links}</nav><main>{"".join(parts)}</main>{_method(run)}'
    )
    return document(title, body, _data(listings, maps, overview), drawing, "report.js")


def _lead(run: Run, listings: list[list[Listing]], maps: list[Map | None]) -> int | None:
    """Of several results, the one for the summary's map: with a broken limit, else with the most to color."""

    def claim(at: int) -> tuple[bool, int]:
        colored = [own.table["link"].nunique() for own in listings[at] if own.view.color and "link" in own.table]
        return bool(run[at].broken), max(colored, default=0)

    return max((at for at, own in enumerate(maps) if own and own.layers and len(run) > 1), key=claim, default=None)


def _summary(run: Run, picture: str) -> str:
    tiles = "".join(
        f'<a class="tile{" bad" * bool(result.broken)}" href="#result{at}"><h3>{heading(result.name)}</h3>'
        f"{figures_html(key_figures(result, 4 if len(run) == 1 else 2 if len(run) <= 12 else 1))}</a>"
        for at, result in enumerate(run)
    )
    met = [f"{result.name}: {sentence}" for result in run for sentence in result.met]
    notices = notices_html(run.broken, met, list(dict.fromkeys(guess for result in run for guess in result.guesses)))
    kind = "mapped" if picture else "alone" if len(run) == 1 else ""
    words = f'<div><div class="tiles">{tiles}</div>{notices}</div>'
    return f'<section id="summary" class="{kind}" aria-label="Summary">{words}{picture}</section>'


def _section(run: Run, at: int, listings: list[Listing], drawn: Map | None, frames: Any) -> str:
    """A sentence whose figures an earlier section gave is left out."""
    result, analyses = run[at], registry().analyses
    about = analyses[result.analysis].description if result.analysis in analyses else ""
    told = {own for earlier in run[:at] for own in earlier.findings if len(re.findall(r"\d[\d.,]*", own)) > 1}
    findings = [own for own in result.findings if own not in told] or result.findings
    about *= all(earlier.analysis != result.analysis for earlier in run[:at])
    opening = f'<h2>{heading(result.name)} <span class="about">{text(about)}</span></h2>' * (len(run) > 1)
    picture = (
        map_html(drawn, frames[drawn.name], legend_html(drawn.legend, listings), "Choose a row to see it.")
        if drawn
        else ""
    )
    return (
        f'<section class="result" id="result{at}">{opening}{items(findings, "findings")}'
        f'<div class="panels{" mapped" if drawn else ""}">{picture}{side_html(listings)}</div></section>'
    )


def _data(listings: list[list[Listing]], maps: list[Map | None], overview: Map | None) -> dict[str, Any]:
    """Maps of one network share a sheet of shapes."""
    sheets: dict[str, dict[str, Any]] = {}
    sections = []
    for own, drawn in zip(listings, maps, strict=True):
        if drawn is None:
            sections.append({"tables": tables_data(own, None, {})})
            continue
        key = next(other.name for other in maps if other and other.base is drawn.base)
        shapes = sheets.setdefault(key, {"links": {}, "nodes": {}, "names": drawn.base.names})
        section: dict[str, Any] = {"map": drawn.name, "sheet": key, "follow": drawn.base.follows}
        sections.append(section | {"tables": tables_data(own, drawn.base.sheet, shapes)})
    return {"sections": sections, "sheets": sheets, "overview": overview and overview.base.names}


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


def _method(run: Run) -> str:
    inputs = {name: digest for result in run for name, digest in result.inputs.items()}
    sources = "".join(
        f"<li>{text(PurePath(name).name)} <code>{text(digest[:16])}</code></li>" for name, digest in inputs.items()
    )
    notes = list(dict.fromkeys(note for result in run for note in result.notes if not isinstance(note, Guess)))
    credits = list(dict.fromkeys(result.network.credit for result in run if result.network and result.network.credit))
    ran = "".join(
        f"<tr><td>{heading(result.name)}</td><td>{text(_options(result))}</td>"
        + "".join(f"<td>{text(result.plugins.get(kind, ''))}</td>" for kind in ("backend", "row_minima"))
        + "</tr>"
        for result in run
    )
    return f"""<footer id="method"><h2>How this was made</h2>
<p>Resilience {__version__}.</p>
<div class="columns"><div><h3>What was read</h3>{items(notes)}</div>
<div><h3>Inputs, with the start of each SHA-256</h3><ul>{sources}</ul>
<h3>Data credit</h3>{items(credits or ["None was given."])}</div></div>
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
