"""Help in sections: commands by the question that they answer, and options by what they are about."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import click

START, TOOLS = "Start here", "For plugin authors and editors"
_ORDER = (
    START,
    "Which way round?",
    "What does an outage do?",
    "Which failures matter most?",
    "What should we do about it?",
    TOOLS,
)


class Sectioned(click.Command):
    def __init__(
        self,
        name: str,
        callback: Callable[..., Any],
        about: str,
        sections: Mapping[str, Sequence[click.Parameter]],
        example: str = "",
        figures: Mapping[str, str] | None = None,
        question: str = START,
    ) -> None:
        flags = [flag for section in sections.values() for flag in section]
        super().__init__(name, callback=callback, params=flags, help=about, short_help=about)
        self.sections, self.example, self.figures, self.question = sections, example, figures or {}, question

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):
            formatter.write(f"  resilience {self.name} {self.example}".rstrip() + "\n")
        for title, flags in self.sections.items():
            _write(
                formatter,
                title,
                list(filter(None, (flag.get_help_record(ctx) for flag in flags if isinstance(flag, click.Option)))),
            )
        _write(formatter, "Figures of the summary", list(self.figures.items()))


def write_commands(commands: Iterable[click.Command], formatter: click.HelpFormatter) -> None:
    sections: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for command in commands:
        sections[getattr(command, "question", START)].append((str(command.name), command.short_help or ""))
    for title in sorted(sections, key=lambda title: _ORDER.index(title) if title in _ORDER else len(_ORDER) - 1.5):
        _write(formatter, title, sections[title])


def _write(formatter: click.HelpFormatter, title: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        formatter.write(f"\n{title}{'' if title.endswith('?') else ':'}\n")
        with formatter.indentation():
            formatter.write_dl(rows)
