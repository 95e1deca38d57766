"""YAML with every value kept as spelled, and its line. The schema decides later what is a number."""

from typing import Any

import yaml

from resilience.analysis.options import Null
from resilience.errors import InputError
from resilience.io import limits
from resilience.io.source import Source
from resilience.validation import Location

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class Document:
    """Built from the parser's events, so no tag is ever acted on, and `NO`, `010` and `12:30` stay text."""

    def __init__(self, source: Source) -> None:
        self.source, self.file = source, str(source.path)
        if len(source.data) > limits.SCENARIO_BYTES:
            message = f"A scenario may have {limits.SCENARIO_BYTES >> 20} MiB. Put a large network in its own file."
            raise InputError(message, self.file)
        self._lines: dict[Location, int] = {}
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0
        self._events: Any = yaml.parse(source.text, Loader=_LOADER)
        try:
            starts = (event for event in self._events if isinstance(event, yaml.DocumentStartEvent))
            self.values: Any = self._value(next(self._events), ()) if next(starts, None) else None
            if (again := next(starts, None)) and self._value(next(self._events), ()) is not None:
                raise self._error("A second document starts here. Keep one scenario in a file.", again)
        except yaml.YAMLError as error:
            mark = getattr(error, "problem_mark", None)
            line = source.text.split("\n")[mark.line : mark.line + 1] if mark else []
            remedy = "Indent with spaces, not tabs." if "\t" in "".join(line) else "Check indentation and quotes."
            problem = getattr(error, "problem", None) or getattr(error, "reason", "")
            raise InputError(
                f"This is not valid YAML: {problem}. {remedy}", self.file, mark and mark.line + 1
            ) from None

    def place(self, location: Location) -> tuple[str, int | None]:
        """The file, and the line of the deepest part of `location` that it has."""
        lines = (self._lines.get(location[:depth]) for depth in range(len(location), 0, -1))
        return self.file, next(filter(None, lines), None)

    def _value(self, event: Any, location: Location) -> Any:
        before = self._count
        self._count += 1
        if len(location) > limits.NESTING:
            raise self._error(f"Values nest more than {limits.NESTING} deep. Flatten them.", event)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":bool", ":map", ":seq")):
            raise self._error(
                f"The tag {event.tag!r} means nothing in a scenario. Remove it, or quote the value.", event
            )
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            plain = not event.style and not event.tag
            value = Null(event.value) if plain and event.value.lower() == "null" else event.value
            value = None if plain and event.value in ("", "~") else value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                self._lines[*location, len(value)] = _line(item)
                value.append(self._value(item, (*location, len(value))))
        else:
            value = self._mapping(location)
        if event.anchor:
            self._anchors[event.anchor] = value, self._count - before
        return value

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(f"The alias *{event.anchor} has no anchor before it. Define it, or quote it.", event)
        value, size = self._anchors[event.anchor]
        self._count += size
        if self._count > limits.SCENARIO_VALUES:
            raise self._error(f"Aliases expand to over {limits.SCENARIO_VALUES:,} values. Use fewer.", event)
        return value

    def _mapping(self, location: Location) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error("A key must be plain text. Quote it.", event)
            key = event.value
            if key in mapping:
                raise self._error(f"The key {key!r} is also on line {self._lines[*location, key]}. Keep one.", event)
            self._lines[*location, key] = _line(event)
            mapping[key] = self._value(next(self._events), (*location, key))
        merged = mapping.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._error("Only keys with values can be merged with '<<'.", event)
            mapping = defaults | mapping
        return mapping

    def _error(self, message: str, event: Any) -> InputError:
        return InputError(message, self.file, _line(event))


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
