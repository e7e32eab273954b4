"""Makes an unknown query parameter an error on every route."""

from collections.abc import Iterator

from fastapi.dependencies.models import Dependant
from pydantic import BaseModel
from starlette.requests import HTTPConnection

from caterpillar.errors import InvalidInputError, did_you_mean


async def refuse_unknown_parameters(connection: HTTPConnection) -> None:
    known = set(_query_names(connection.scope["route"].dependant))
    for name in connection.query_params.keys() - known:
        raise InvalidInputError(
            f"'{name}' is not a parameter of this route.",
            received=name,
            allowed=sorted(known),
            fix=did_you_mean(name, known),
        )


def _query_names(dependant: Dependant) -> Iterator[str]:
    for parameter in dependant.query_params:
        model = parameter.field_info.annotation
        if isinstance(model, type) and issubclass(model, BaseModel):
            yield from (field.alias or name for name, field in model.model_fields.items())
        else:
            yield parameter.alias
    for dependency in dependant.dependencies:
        yield from _query_names(dependency)
