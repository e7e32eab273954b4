"""Every unit of a search as columns of numbers, for drawing a map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import Connection

from caterpillar.analysis.projection import principal_plane
from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import Feature, parse_feature
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.services.units import UnitSearch, resolve_search
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.points import PointQuery, sample_ids, sound_names
from caterpillar.store.scope import Scope

TIMBRE = "mfcc"
MOST_NUMBERS_PER_UNIT = 128
_UNITS_TO_FIT = 4000


@dataclass(frozen=True)
class Points:
    arrays: dict[str, NDArray[Any]]
    """In order of id. A field's array is named `values/FIELD`."""
    texts: dict[str, list[str]]
    """For each text field, what its numbers stand for."""
    sounds: dict[int, str]


def read_points(
    context: Context, search: UnitSearch, fields: Sequence[str], *, spans: bool, timbre: bool
) -> Points:
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        scope = resolve_search(connection, catalogue, search)
    features = {field: parse_feature(field, catalogue.descriptors) for field in fields}
    _check_width(features)
    ensure_details(context, catalogue, scope, [*scope.features, *features.values()])
    with context.engine.connect() as connection:
        # The lists of texts and of sounds must fit the columns, whatever is added meanwhile.
        connection.execution_options(isolation_level="REPEATABLE READ")
        query, texts = PointQuery(connection, catalogue, scope), {}
        if spans:
            query.add_spans()
        if timbre:
            _add_timbre(connection, catalogue, scope, query)
        for field, feature in features.items():
            if feature.is_text:
                texts[field] = query.add_text(f"values/{field}", feature)
            else:
                query.add_numbers(f"values/{field}", feature)
        columns = query.read()
        sound_ids = np.unique(columns["sound_id"]).astype(np.int64).tolist() if spans else []
        sounds = sound_names(connection, sound_ids)
    return Points({name: _compact(name, item) for name, item in columns.items()}, texts, sounds)


def _check_width(features: dict[str, Feature]) -> None:
    if (width := sum(feature.width for feature in features.values())) > MOST_NUMBERS_PER_UNIT:
        raise InvalidInputError(
            f"The fields have {width} numbers for each unit.",
            received=list(features),
            allowed={"most": MOST_NUMBERS_PER_UNIT},
            fix="Ask for them in several requests; the order of the units stays the same.",
        )


def _add_timbre(
    connection: Connection, catalogue: Catalogue, scope: Scope, query: PointQuery
) -> None:
    vector = parse_feature(TIMBRE, catalogue.descriptors)
    some = Scope().of_units(sample_ids(connection, catalogue, scope, _UNITS_TO_FIT))
    sample = PointQuery(connection, catalogue, some)
    sample.add_numbers(TIMBRE, vector)
    query.add_projection("timbre", vector, principal_plane(sample.read()[TIMBRE]))


def _compact(name: str, column: NDArray[np.float64]) -> NDArray[Any]:
    """Ids and times keep double precision; values are stored in single anyway."""
    is_value = name == "timbre" or name.startswith("values/")
    with np.errstate(over="ignore"):
        narrowed = column.astype(np.float32) if is_value else column
    return narrowed[:, 0] if column.shape[1] == 1 else narrowed
