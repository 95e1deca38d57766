"""The writer. Bokeh is imported only once there is something to draw."""

from collections.abc import Callable
from html import escape
from typing import Any, BinaryIO

from resilience.analysis import Result, Run
from resilience.plugin import Writer


class Report(Writer):
    """One page that opens offline: findings, maps, charts and tables."""

    name = "html"
    suffixes = (".html", ".htm")
    opens_first = True

    def write(self, run: Run, stream: BinaryIO, table: str | None) -> None:
        from resilience_report.page import page

        stream.write(page(run, None if table is None else next(iter(run.tables(table).values()))).encode())

    def files(self, run: Run) -> list[tuple[str, Run, None]]:
        return [("report.html", run, None)]

    def explore(self, what_if: Any, port: int, announce: Callable[[str], None]) -> bool:
        from resilience_report.explore.server import serve

        serve(what_if, port, announce)
        return True

    def plot(self, result: Result) -> Any:
        from bokeh.embed import components
        from bokeh.resources import Resources

        from resilience_report.maps import standalone_map

        figure = standalone_map(result)

        def in_notebook() -> str:
            script, frame = components(figure)
            document = Resources(mode="inline", components=["bokeh"]).render_js() + frame + script
            return f'<iframe srcdoc="{escape(document)}" style="width:100%;height:560px;border:0"></iframe>'

        if figure is not None:
            figure._repr_html_ = in_notebook
        return figure
