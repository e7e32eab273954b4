"""Pydantic's complaints, said as one of our errors."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from caterpillar.errors import InvalidInputError, did_you_mean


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
