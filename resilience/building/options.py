"""The options of reading."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from resilience.tables.fields import File, Meters, Name, OneOrMore, given_in
from resilience.tables.units import KMH


class ReadOptions(BaseModel):
    """How to read a file. Whatever is left out is taken from the file."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    weight: str | None = Field(None, description="Column to use as the weight; 'hops' counts 1 a link.")
    directed: bool | None = Field(None, description="Whether a row is a one-way link.")
    two_way: bool | None = Field(None, description="Whether opposite arcs are paired into one link.")
    encoding: str | None = Field(None, description="Text encoding of the files, such as cp1250.")
    decimal: Literal[".", ","] | None = Field(None, description="Decimal mark in tables.")
    input_format: str | None = Field(None, description="Reader to use for the network, whatever the file looks like.")
    sheet: str | None = Field(None, description="Sheet or layer that holds the links.")
    database: Name | None = Field(None, description="Instance, level or area of a link-state dump, as in 'level 2'.")
    columns: dict[str, str] = Field({}, description="Which column plays which role, such as from=A_NODE.")
    ignore: Annotated[list[str], OneOrMore] = Field(
        [], description="A column that has no role, whatever it looks like."
    )
    in_service: Annotated[list[Name], OneOrMore] = Field(
        [], description="A value of the status column that is in service. All others are then closed."
    )
    speeds: dict[str, Annotated[float, Field(gt=0, le=1e4), given_in(KMH)]] = Field(
        {}, description="Speed in km/h for roads of a class that state none, such as residential=20."
    )
    crs: str | None = Field(None, description="Coordinate system, such as EPSG:4326, whatever the file says.")
    tolerance: Meters | None = Field(
        None, ge=0, le=1e4, description="Join lines whose ends are within these meters; by default 0.5."
    )
    turns: Literal["none"] | File | None = Field(
        None, union_mode="left_to_right", description="Table of further turn rules; or none, to ignore the file's own."
    )
    tracks: bool = Field(False, description="OpenStreetMap: admit tracks too.")
    places_crs: str | None = Field(None, description="Coordinate system of places, if not degrees or the network's.")
    snap_within: Meters | None = Field(None, gt=0, description="How many meters a place may be from its road.")
    mode: Literal["auto", "bike", "walk", "all"] | None = Field(
        None, description="Who travels, where links list their modes; by default auto."
    )
