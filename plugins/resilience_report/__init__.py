"""The HTML report."""

from resilience.plugin import Writer, hookimpl


@hookimpl
def resilience_writers() -> list[Writer]:
    from resilience_report.writer import Report

    return [Report()]
