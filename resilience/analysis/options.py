"""The base of every analysis's options, and the options that analyses share."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationInfo,
    model_validator,
)

from resilience.building.snapping import place_text
from resilience.network.backend import Policy
from resilience.tables.fields import AsGiven, Name, OneOrMore, in_folder, spelled, with_unit


class Null(str):
    """YAML's unquoted `null`. It leaves an option unset, except where a name is expected: a node may be called so."""


def file_alone(value: object) -> object:
    return {"file": value} if isinstance(value, str | Path) else value


def _file_or_name(value: object, info: ValidationInfo) -> Path | str:
    if hasattr(value, "columns"):
        raise ValueError("Give a file here, not a DataFrame.")
    text = str(spelled(place_text(value)))
    path = in_folder(Path(text), info)
    suffixed = re.search(r"(?i)\.(csv|tsv|xlsx|\w*json|gpkg|shp|osm|pbf|gz|zip|tiff?)$", text)
    return path if suffixed or (len(text) < 256 and path.is_file()) else text


def _link_name(value: object) -> object:
    if isinstance(value, list | tuple) and len(value) != 2:
        raise ValueError(f"{list(value)} is no link. Give its id, or its two ends.")
    return value


LinkName = Annotated[Name | tuple[Name, Name], BeforeValidator(_link_name)]
Place = Annotated[
    Name, BeforeValidator(place_text, json_schema_input_type=str | float | list[float] | dict[str, float])
]
"""A node's name, or a longitude and latitude: `24.94,60.17`, `[24.94, 60.17]` or `{lon: 24.94, lat: 60.17}`."""
FileOrName = Annotated[Path | str, PlainValidator(_file_or_name, json_schema_input_type=str | float | list[float])]
"""A `Path` if it names a file or ends like one, and else text."""
Conditions = dict[str, Annotated[list[Name], OneOrMore]]
"""For each column, the values that match."""
Amount = Annotated[float | str, with_unit(rates=True), AsGiven]
"""A number, which may be written like `10G` or `4h`, or else the name of a column."""
Limits = dict[str, Annotated[float, Field(allow_inf_nan=False), with_unit(rates=False), AsGiven]]


class Model(BaseModel):
    """Unknown keys are errors, `row-minima` is `row_minima`, and an empty value is no value."""

    model_config = ConfigDict(extra="forbid", frozen=True, validate_by_name=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        tidy = {str(key).replace("-", "_"): value for key, value in values.items()}
        if len(tidy) < len(values):
            raise ValueError("A key is given twice, once with '-' and once with '_'. Keep one.")
        unset = {key for key, value in tidy.items() if isinstance(value, Null) and key not in _NAMING_KEYS}
        return {key: value for key, value in tidy.items() if value is not None and key not in unset}


_NAMING_KEYS = ("from", "to", "source", "target", "node", "link", "group", "closed")


class Options(Model):
    """Subclass this, and describe each field: the description becomes the command's help."""

    name: Annotated[Name, Field(pattern=r"^\w[\w .+-]{0,79}$")] | None = Field(
        None, description="Tells two uses of one analysis apart, and names its files."
    )
    at_most: Limits = Field({}, description="Upper limit on a figure of the summary.")
    at_least: Limits = Field({}, description="Lower limit on a figure of the summary.")
    strict: bool = Field(False, description="Make every guess an error.")
    closed: Annotated[list[LinkName], OneOrMore] = Field(
        [], description="Start with this link, group or node already out."
    )

    def common(self, name: str) -> Any:
        """An option that all analyses have; or None if this one gives its name a meaning of its own."""
        return getattr(self, name) if type(self).has_common(name) else None

    @classmethod
    def has_common(cls, name: str) -> bool:
        return cls.model_fields[name].description == Options.model_fields[name].description


class SearchOptions(Options):
    """For an analysis that needs shortest-path trees."""

    backend: str | None = Field(None, description="Shortest-path backend; by default chosen by graph class.")
    prefer: Policy = Field("speed", description="Choose the backend by measured speed, or by best known bound.")


class PipelineOptions(SearchOptions):
    """For an analysis that needs row minima too."""

    row_minima: str | None = Field(None, description="Row-minima strategy; by default lemma3.")


class PairOptions(Options):
    """For an analysis of one pair of nodes."""

    source: Place = Field(alias="from", description="Where the route starts: a node, or lon,lat.")
    target: Place = Field(alias="to", description="Where it ends.")


class GroupingOptions(Options):
    """For an analysis that can fail groups."""

    group_by: str | None = Field(None, description="Link column whose values are the groups, such as a street's name.")
