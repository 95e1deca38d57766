"""The interface of analyses."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from resilience.analysis.options import Options
from resilience.analysis.result import Result
from resilience.analysis.study import Study
from resilience.discovery import Kind, Plugin, hookspec

OptionsT = TypeVar("OptionsT", bound=Options)


class Analysis(Plugin, ABC, Generic[OptionsT]):
    """Answers one question. Its command, YAML key, help and JSON Schema all come from `options`."""

    options: type[OptionsT]
    summary: ClassVar[Mapping[str, str]] = {}
    """The keys of the result's summary, each with its meaning."""

    honors_turns: ClassVar = False
    """Whether it is right on a graph that turn rules expand. If not, it gets the network without, and says so."""
    units: ClassVar[Mapping[str, str]] = {}
    """By figure or column: `weight`, `demand`, `total` for their product, `%`, `exact`, or a unit such as `min`.

    People then see a fitting unit, and a limit may name its own. The usual names, such as `unserved`, need no entry.
    """
    key_figures: ClassVar[Mapping[str, str]] = {}
    """The figures that matter most, each with a few words to stand under it. A report opens with the first two."""
    question: ClassVar = "Other analyses"
    """The heading under which `resilience --help` lists it."""
    example: ClassVar = ""
    """Arguments of its command, for its help."""

    def changes_network(self, options: OptionsT) -> bool:
        """Whether the result's `network` is a proposal, which can then be written."""
        return False

    def table_names(self, options: OptionsT) -> Sequence[str] | None:
        """The tables of the result, the main one first. With them, a bad `--table` is refused before the work."""
        return None

    def check(self, study: Study, options: OptionsT) -> None:
        """Raise `InputError` for whatever can be found wrong before any analysis of the scenario runs.

        A long job gives its size to `study.afford` here.
        """

    @abstractmethod
    def run(self, study: Study, options: OptionsT) -> Result: ...


@hookspec
def resilience_analyses() -> Iterable[Analysis[Any]]:
    """Analyses."""
    return ()


ANALYSES: Kind[Analysis[Any]] = Kind("analysis", Analysis, resilience_analyses)
