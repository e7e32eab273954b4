"""Pydantic's complaints, kept few and said as one of our errors."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema

from caterpillar.errors import InvalidInputError, did_you_mean

MOST_NAMES = 1000


def _fail_fast(schema: Any) -> None:
    if isinstance(schema, dict):
        if schema.get("type") in ("list", "tuple", "set", "frozenset", "dict"):
            schema["fail_fast"] = True
        has_data = schema.get("type") == "default"
        schema = [schema["schema"]] if has_data else list(schema.values())
    for part in schema if isinstance(schema, list | tuple) else ():
        _fail_fast(part)


class FailingFast(BaseModel):
    """Its lists and mappings are checked up to their first fault.

    Each fault takes a kilobyte, and pydantic ends the process when memory runs out.
    """

    @classmethod
    def __get_pydantic_core_schema__(
        cls, source: type[BaseModel], handler: GetCoreSchemaHandler, /
    ) -> CoreSchema:
        schema = handler(source)
        _fail_fast(schema)
        return schema


class Closed(FailingFast):
    """A document from outside, in which an unknown name is an error."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _refuse_countless_names(cls, data: Any) -> Any:
        if isinstance(data, dict) and len(data) > MOST_NAMES:
            raise ValueError(f"The object has {len(data):,} keys, most of them unknown")
        return data


def explain_validation(
    faults: Sequence[Mapping[str, Any]], *, subject: str = "", known: Iterable[str] = ()
) -> InvalidInputError:
    """One error for all `faults`; `known` names are offered in place of an unknown one."""
    first = faults[0]
    detail = " ".join(_sentence(fault) for fault in faults[:5])
    limits = {key: str(value) for key, value in first.get("ctx", {}).items() if key != "error"}
    is_unknown = first["type"] == "extra_forbidden"
    shown = first.get("input")
    return InvalidInputError(
        f"{subject} {detail}".strip(),
        received=shown if isinstance(shown, str | int | float) else None,
        allowed=limits or None,
        fix=did_you_mean(str(first["loc"][-1]), known) if is_unknown else None,
    )


def _sentence(fault: Mapping[str, Any]) -> str:
    place = ".".join(str(part) for part in fault["loc"])
    if fault["type"] == "extra_forbidden":
        return f"'{place}' is not a known name."
    if fault["type"] == "missing":
        return f"'{place}' is missing."
    if fault["type"] == "json_invalid":
        return f"The body is not JSON: {fault.get('ctx', {}).get('error')} at character {place}."
    message = str(fault["msg"]).removeprefix("Value error, ").rstrip(".")
    return f"'{place}': {message}." if place else f"{message}."
