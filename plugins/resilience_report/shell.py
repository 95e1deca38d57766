"""What every page has: its policy, style and scripts, all inline. Users' text enters only through `text`."""

import json
from collections.abc import Iterable
from html import escape
from importlib.resources import files
from typing import Any

from bokeh.resources import Resources

from resilience.words import printable

TILES = "https://tile.openstreetmap.org"
POLICY = f"default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: {TILES}"


def text(words: object) -> str:
    return escape(printable(str(words)))


def items(sentences: Iterable[str], kind: str = "") -> str:
    listed = "".join(f"<li>{text(sentence)}</li>" for sentence in sentences)
    return listed and f'<ul class="{kind}">{listed}</ul>'


def heading(name: str) -> str:
    return text(name[:1].upper() + name[1:].replace("-", " "))


def document(title: str, body: str, data: dict[str, Any], drawing: str, own: str, policy: str = POLICY) -> str:
    """`title` and `body` are HTML. `drawing` is Bokeh's script, if any, and `own` names the page's own."""
    encoded = json.dumps(data | {"tiles": TILES + "/{Z}/{X}/{Y}.png"}, allow_nan=False, separators=(",", ":")).replace(
        "<", "\\u003c"
    )
    style, *scripts = (
        files("resilience_report").joinpath("assets", name).read_text("utf-8")
        for name in ("page.css", "map.js", "section.js", own)
    )
    bokeh = drawing and Resources(mode="inline", components=["bokeh"], log_level="warn").render_js()
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}"><link rel="icon" href="data:,">
<title>{title}</title><style>{style}</style></head><body>{body}
<script type="application/json" id="data">{encoded}</script>{bokeh}{drawing}
<script>{"".join(scripts)}</script></body></html>
"""
