"""Bytes to text. Detectors misjudge short files, so one is asked only when cp1252 is plainly wrong."""

import codecs
import re

from resilience.errors import InputError
from resilience.notes import Guess
from resilience.tables.cells import normalized

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,60}encoding=["']([\w.-]+)["']""")
_ALPHABETS = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256"]
_EAST_ASIAN = ["cp932", "gb18030", "big5", "cp949", "euc_jp"]
_SAMPLE = 1 << 20


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) / 4 + 2 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(data: bytes, encoding: str | None, file: object) -> tuple[str, str | None]:
    """The text, with Unix line ends, and a note if its encoding had to be guessed."""
    note, chosen = None, marked_encoding(data) or encoding
    if chosen is None:
        try:
            return _tidy(data.decode("utf-8"), file), None
        except UnicodeDecodeError:
            declared = _DECLARED.match(data)
            declared = None if declared and declared[1].lower() in (b"utf-8", b"utf8") else declared
            chosen = declared[1].decode() if declared else _guess(data, file)
            note = None if declared else Guess(f"Not UTF-8, so read as {chosen}. If names look wrong, pass --encoding.")
    try:
        return _tidy(data.decode(chosen), file), note
    except (LookupError, TypeError):
        raise InputError(f"Unknown encoding {chosen!r}. Try utf-8, cp1252 or utf-16.", file) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(f"The text is not valid {chosen}. Save it as UTF-8, or pass --encoding.", file, line) from None


def _guess(data: bytes, file: object) -> str:
    """Western text has its accented letters among plain ones; other scripts have long runs of high bytes."""
    _refuse_binary(b"\0" in data, file)
    as_utf8 = data.decode("utf-8", errors="replace")
    if len(data) - len(as_utf8) > 2 * as_utf8.count("\ufffd") - 2:  # Mostly UTF-8: the rest is an error with a line.
        return "utf-8"
    data = b"\n".join(re.findall(rb"(?m)^[^\x80-\xff\n]*+[\x80-\xff].*", data))[:_SAMPLE]
    runs = re.findall(rb"[\x80-\xff]+", data)
    in_long_runs = sum(len(run) for run in runs if len(run) > 2)
    if 2 * in_long_runs > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        high = b"".join(runs)
        alphabetic = sum(byte >= 0xE0 for byte in high) > 0.6 * len(high)  # Where those keep their small letters.
        best = from_bytes(data, cp_isolation=_ALPHABETS + ([] if alphabetic else _EAST_ASIAN)).best()
        if best is None:
            raise InputError("The text is neither UTF-8 nor Western. Save it as UTF-8, or pass --encoding.", file)
        return best.encoding
    return "cp1252"


def _tidy(text: str, file: object) -> str:
    _refuse_binary("\0" in text, file)
    if "\r" in text:
        text = re.sub(r"\r+\n?", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n").replace("\r", "\n")
    return normalized(text).lstrip("\ufeff").removesuffix("\x1a")


def _refuse_binary(binary: bool, file: object) -> None:
    if binary:
        raise InputError("This is not a text file, or it is damaged. Check that it is the right one.", file)
