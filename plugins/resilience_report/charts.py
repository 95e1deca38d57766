"""Bar charts in plain HTML, which wrap on a narrow screen and keep names as text."""

from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from resilience.analysis import Chart, cell_text
from resilience_report.listing import Listing
from resilience_report.scales import shown


def row_name(row: dict[str, Any], labels: Any = ()) -> str:
    cells = {key: cell_text(value) for key, value in row.items()}
    if labels:
        return " · ".join(cells.get(label, "") for label in labels)
    if cells.get("place"):
        return cells["place"]
    if cells.get("name") and "link" in cells:
        return f"{cells['name']} ({cells['link']})"
    if cells.get("streets"):
        return cells["streets"]
    if (
        cells.get("from")
        and cells.get("to")
        and not ("link" in cells and cells["from"].isdigit() and len(cells["from"]) > 6)
    ):
        return f"{cells['from']} → {cells['to']}"
    if "link" in cells:
        return f"link {cells['link']}"
    return next(iter(cells.values()))


def chart_html(chart: Chart, listing: Listing) -> str:
    rows = listing.charted(chart)
    factor, title, share = listing.in_unit(chart.values[-1], chart.title)
    values = factor * np.column_stack([listing.numbers(column)[rows] for column in chart.values])
    chart = replace(chart, title=title, share=chart.share or share)
    if chart.order == "highest":
        rows, values = (own[(values > 0).any(axis=1)] for own in (rows, values))
    if not len(rows) or np.isnan(values).all():
        return ""
    top = max(np.abs(values[np.isfinite(values)]).max(initial=0), float(chart.share)) or 1.0
    columns = listing.columns(rows)
    names = [
        row_name({column.name: column.cells[at] for column in columns} | {"#": row + 1}, chart.labels)
        for at, row in enumerate(rows.tolist())
    ]
    slots = {row: at for at, row in enumerate(listing.rows.tolist())}
    upright, bars = chart.order == "table" and len(rows) > 14, []
    for row, name, own in zip(rows.tolist(), names, values.tolist(), strict=True):
        texts = [
            "cut off" if value == np.inf else "" if np.isnan(value) else shown(value, chart.share) for value in own
        ]
        fills = "".join(_bar(value, top, len(own) - at, chart) for at, value in enumerate(own))
        label = "" if upright else f'<span class="name">{escape(name)}</span>'
        figure = "" if upright else f'<span class="value">{" / ".join(texts)}</span>'
        bars.append(
            f'<button tabindex="-1" data-row="{slots.get(row, "")}" title="{escape(name)}: {" / ".join(texts)}">'
            f'{label}<span class="bars">{fills}</span>{figure}</button>'
        )
    keys = [(f"series-{len(chart.values) - at}", name.replace("_", " ")) for at, name in enumerate(chart.values)]
    keys = (keys if len(keys) > 1 else []) + [("alarm", "cut off")] * bool(upright and (values == np.inf).any())
    legend = "".join(f'<span><i class="{kind}"></i>{escape(text)}</span>' for kind, text in keys)
    ends = f'<p class="ends"><span>{escape(names[0])}</span><span>{escape(names[-1])}</span></p>' if upright else ""
    peak = f'<p class="peak">{shown(top, chart.share)}</p>' if upright else ""
    cut = f" (the first {len(rows):,} rows)" if chart.order == "table" and len(rows) < len(listing.table) else ""
    return (
        f'<figure class="chart" data-table="{escape(chart.table)}"><figcaption>{escape(chart.title)}{cut}</figcaption>'
        f'{peak}<div class="{"upright" if upright else "level"}">{"".join(bars)}</div>{ends}'
        f'<p class="legend">{legend}</p></figure>'
    )


def _bar(value: float, top: float, series: int, chart: Chart) -> str:
    alarm = value == np.inf or (chart.share and series == 1 and value > 1 + 1e-9)
    size = 0 if np.isnan(value) else min(abs(value) / top, 1)
    return f'<i class="{"alarm" if alarm else f"series-{series}"}" style="--size:{size:.2%}"></i>'
