"""Pydantic's complaints as one clear message."""

from collections.abc import Callable, Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from resilience.errors import InputError, unknown

M = TypeVar("M", bound=BaseModel)
Location = tuple[str | int, ...]


def validated(
    model: type[M],
    values: object,
    place: Callable[[Location], tuple[str | None, int | None]] = lambda _: (None, None),
    context: Mapping[str, Any] | None = None,
) -> M:
    """Validate `values`. `place` finds the file and line of a bad one."""
    try:
        return model.model_validate(values, context=context)
    except ValidationError as error:
        # A misspelled key also leaves the right one missing; the misspelling says more.
        problem = min(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
        raise InputError(_explain(model, problem), *place(problem["loc"])) from None


def _explain(model: type[BaseModel], problem: Mapping[str, Any]) -> str:
    location = problem["loc"]
    keys = [part for part in location if isinstance(part, str) and "[" not in part and part not in ("str", "float")]
    key = ".".join(keys)
    if problem["type"] == "extra_forbidden":
        return unknown("key", location[-1], _keys_at(model, location[:-1]))
    if problem["type"] == "missing":
        return f"{key!r} is missing. Add it."
    if problem["type"] == "value_error":
        return f"{key}: {problem['ctx']['error']}" if key else str(problem["ctx"]["error"])
    wanted = "Input should be keys with values" if problem["type"] == "model_type" else problem["msg"]
    value = "empty" if problem["input"] is None else repr(problem["input"])[:80]
    return f"{key or 'The value'} is {value}. {wanted.replace('Input', 'It', 1)}."


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    for part in location:
        field = next((field for name, field in model.model_fields.items() if part in (name, field.alias)), None)
        model = (field and _model_in(field.annotation)) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation):
        return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_model_in, get_args(annotation))), None)


def alternatives(annotation: Any) -> Iterator[Any]:
    """The alternatives of a type, other than None."""
    if get_origin(annotation) is Annotated:
        yield from alternatives(get_args(annotation)[0])
    elif get_origin(annotation) in (Union, UnionType):
        for alternative in get_args(annotation):
            yield from alternatives(alternative)
    elif annotation is not type(None):
        yield annotation
