"""Notes tell the user what was read and assumed. Plain text is a fact."""

import logging
from collections.abc import Iterable

from resilience.errors import InputError

log = logging.getLogger("resilience")


class Guess(str):
    """A note about something that the input left open. It says how to settle it, and `--strict` makes it an error."""


def about(subject: str, notes: Iterable[str]) -> list[str]:
    """The notes with a subject before them, each of the kind that it was."""
    return [type(note)(f"{subject}: {note}") for note in notes]


def guesses(notes: Iterable[str]) -> list[str]:
    return [note for note in notes if isinstance(note, Guess)]


def tell(*notes: str) -> None:
    """Log the facts on one line, and each guess as a warning."""
    if facts := [note for note in notes if not isinstance(note, Guess)]:
        log.info(" ".join(facts))
    for guess in guesses(notes):
        log.warning(f"Guess: {guess}")


def refuse_guesses(notes: Iterable[str]) -> None:
    if found := list(dict.fromkeys(guesses(notes))):
        raise InputError(f"--strict allows no guess, and this run needs {len(found)}. {' '.join(found)}")
