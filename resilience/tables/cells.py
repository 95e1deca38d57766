"""What a cell says, whichever format it came from."""

import unicodedata

PADDING = " \t\n\u00a0\u200b\u200e\u200f\u2060\ufeff\u2009\u202f\u3000"

MISSING = frozenset(["", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "\\n"])
"""What people and programs write for an empty cell, in lower case. A node may still have such a name."""
MISSING |= {"<na>", "<null>", "(blank)", "(none)", "nil", "tbd", "unknown"}
YES = frozenset(["1", "1.0", "true", "t", "yes", "y", "x", "wahr", "ja", "vrai", "oui", "si", "sí", "verdadero"])
NO = frozenset(["0", "0.0", "false", "f", "no", "n", "", "falsch", "nein", "faux", "non", "falso"])


def normalized(text: str) -> str:
    """What looks alike on screen must not name two nodes."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def tidy(cell: str) -> str:
    """A cell of a format that is not decoded as a whole, made as it would be in a text file.

    >>> tidy("Old\\u00a0Mill\\u200b ")
    'Old Mill'
    """
    return normalized(cell).strip(PADDING).strip()
