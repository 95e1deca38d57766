"""From a terminal's log to the text that the router printed."""

import re
from collections.abc import Iterator

_ESCAPE = re.compile(r"\x1b(?:\[[0-9;?]{0,20}[A-Za-z]|[=>])")
_PAGER = re.compile(r"(?i) ?(?:<?-{2,4} ?\(?more(?: \d{1,3}%)?\)? ?-{2,4}>?) ?(?:[\x08 ]{0,200}\x08)?")


def screen_lines(text: str) -> Iterator[tuple[int, str, int | None]]:
    """Each line that is not blank: its number, its text, and its indent unless a pager has spoiled that."""
    for number, line in enumerate(text.split("\n"), 1):
        line, paged = _PAGER.subn("", _ESCAPE.sub("", line)) if "--" in line or "\x1b" in line else (line, 0)
        if "\x08" in line:
            shown: list[str] = []
            for character in line:
                shown[len(shown) - (character == "\x08") :] = character.strip("\x08")
            line = "".join(shown)
        if stripped := line.strip():
            yield (
                number,
                " ".join(stripped.split()),
                None if paged else len(line.expandtabs()) - len(line.expandtabs().lstrip()),
            )
