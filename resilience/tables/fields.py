"""Types for options that hold names, lists and quantities."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainSerializer, ValidationInfo, WrapValidator

from resilience.tables.units import BASES, METER, WHOLE, Quantity, Unit, parse_quantity


def spelled(value: object) -> object:
    return str(value) if isinstance(value, str) or hasattr(value, "__float__") else value


def _listed(value: object) -> object:
    if hasattr(value, "columns"):
        raise ValueError("Give a list, one column or a file here, not a whole DataFrame.")
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


class _OneOrMore(BeforeValidator):
    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


Name = Annotated[str, BeforeValidator(spelled, json_schema_input_type=str | float | bool)]
"""A name as spelled: `1` and `"1"` are the same."""
OneOrMore = _OneOrMore(_listed)
"""Annotates a list that may be given as its single item."""


def given_in(unit: Unit) -> BeforeValidator:
    """Annotates a number that is in `unit`, unless it names its own."""

    def converted(value: object) -> object:
        parsed = parse_quantity(value, rates=False) if isinstance(value, str) else None
        return parsed.to(unit) if isinstance(parsed, Quantity) else value

    return BeforeValidator(converted, json_schema_input_type=float | str)


def a_share(most: float) -> BeforeValidator:
    """Annotates a share, such as 0.8 or `80%`, below `most`."""

    def checked(value: object) -> object:
        own = parse_quantity(value, rates=False) if isinstance(value, str) else value
        if isinstance(own, int | float) and not isinstance(own, Quantity) and own >= most:
            raise ValueError(f"{own:g} is too large for a share. For percent, write {own:g}%.")
        return own.to(WHOLE) if isinstance(own, Quantity) else value

    return BeforeValidator(checked, json_schema_input_type=float | str)


def with_unit(rates: bool) -> WrapValidator:
    """Annotates a number that stays a `Quantity` if it names a unit, to be converted once the other one is known."""

    def parsed(value: object, check: Callable[[object], object]) -> object:
        own = parse_quantity(value, rates) if isinstance(value, str) else value
        checked = check(str(value) if own is None else own)
        return own if isinstance(own, Quantity) else checked

    return WrapValidator(parsed, json_schema_input_type=float | str)


AsGiven = PlainSerializer(
    lambda value: value.text if isinstance(value, Quantity) and value.kind not in BASES else value
)
"""Annotates such a number, so that a result records `2h` and not its seconds."""
Meters = Annotated[float, given_in(METER)]


def in_folder(path: Path, info: ValidationInfo) -> Path:
    folder = Path((info.context or {}).get("folder", ""))
    if "\\" in str(path) and not (folder / path).exists():
        path = Path(str(path).replace("\\", "/"))
    return folder / path.expanduser()


File = Annotated[Path, AfterValidator(in_folder)]
"""A path, relative to the scenario file."""
