"""What a scenario file may say."""

from collections.abc import Callable
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator
from pydantic.json_schema import models_json_schema

from resilience.analysis.interface import ANALYSES
from resilience.analysis.options import Model, file_alone
from resilience.analysis.outages import GroupSpec
from resilience.analysis.running import DemandSpec
from resilience.building.options import ReadOptions
from resilience.network.backend import Policy
from resilience.tables.fields import File, Name

VERSION = 1


def _rows_alone(key: str) -> Callable[[object], object]:
    return lambda value: {key: value} if isinstance(value, list) else file_alone(value)


class NetworkSpec(Model, ReadOptions):
    file: File | None = None
    links: list[Any] | File | None = Field(
        None, description="Table of further columns for the file's links. Or instead of a file: rows such as [a, b, 3]."
    )
    nodes: File | None = Field(None, description="Table of nodes, with coordinates, zones and other attributes.")
    unit: str | None = Field(None, description="Unit of the weight, as findings should name it.")
    credit: str | None = Field(None, description="Who made the data, and under which terms.")

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.file is None) != isinstance(self.links, list):
            raise ValueError("Give either 'file', or rows as 'links'.")
        return self


class Scenario(Model):
    """A network, its demand and groups, and the analyses to run on them."""

    version: int = Field(VERSION, description="Version of the scenario format.")
    name: Name | None = None
    description: str = ""
    network: Annotated[
        NetworkSpec, BeforeValidator(_rows_alone("links"), json_schema_input_type=NetworkSpec | str | list[Any])
    ]
    demand: Annotated[
        DemandSpec, BeforeValidator(_rows_alone("pairs"), json_schema_input_type=DemandSpec | str | list[Any])
    ] = Field(default_factory=DemandSpec)
    groups: dict[str, GroupSpec] = Field({}, description="Links and nodes that fail together, by name.")
    backend: str | None = Field(None, description="For every analysis that names none.")
    row_minima: str | None = Field(None, description="For every analysis that names none.")
    prefer: Policy | None = Field(None, description="For every analysis that names none.")
    workers: int | None = Field(None, ge=1, le=1024, description="Threads to use; by default all cores.")
    strict: bool = Field(False, description="Make every guess an error, in every analysis.")
    analyses: list[Any] = Field(min_length=1)

    @field_validator("version")
    @classmethod
    def _known_version(cls, version: int) -> int:
        if not 1 <= version <= VERSION:
            raise ValueError(f"This release reads version {VERSION}, not {version}. Correct it, or upgrade Resilience.")
        return version


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a scenario, with the options of every installed analysis."""
    analyses = list(ANALYSES.installed())
    models: list[Any] = [Scenario, *(analysis.options for analysis in analyses)]
    references, schema = models_json_schema([(model, "validation") for model in models])
    entries = {
        analysis.name: {
            "description": analysis.description,
            "anyOf": [references[analysis.options, "validation"], {"type": "null"}],
        }
        for analysis in analyses
    }
    scenario = schema["$defs"].pop("Scenario")
    keyed = {"type": "object", "properties": entries, "additionalProperties": False}
    bare = {"enum": list(entries)}
    scenario["properties"]["analyses"]["items"] = {"anyOf": [keyed | {"minProperties": 1, "maxProperties": 1}, bare]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **scenario, **schema}
