"""The target cost (equation 16.3) as SQL.

Terms that are plain squared distances are scaled by √weight/spread and packed into one vector,
whose distance pgvector computes. The others are arithmetic on a unit `u` and a target `t`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from caterpillar.selection.costs import (
    DURATION_TOLERANCE,
    GAIN_LAWS,
    LARGEST_SHORTFALL,
    TargetCost,
    Term,
    duration_spread,
)
from caterpillar.selection.features import Feature
from caterpillar.store.literals import number_sql
from caterpillar.store.pool import Pool, comparable_sql


@dataclass(frozen=True)
class CostSql:
    point: str
    """The vector of a row that has the pool's columns."""
    carried: list[str]
    """The columns that `cost` reads beside `point`."""
    cost: str


def cost_sql(cost: TargetCost, pool: Pool) -> CostSql:
    axes: list[str] = []
    parts = ["vector_l2_squared_distance(u.point, t.point)"]
    carried = list(pool.columns[cost.level])
    for term in cost.terms:
        distance = _special_distance(term.feature, cost)
        if distance is None:
            axes += _axes(term, pool)
        else:
            parts.append(f"{number_sql(term.weight)} * ({distance(term.feature, cost, pool)})")
            carried += pool.columns[term.feature]
    point = f"ARRAY[{', '.join(axes or ['0'])}]::real[]::vector"
    return CostSql(point, list(dict.fromkeys(carried)), " + ".join(parts))


def _special_distance(
    feature: Feature, cost: TargetCost
) -> Callable[[Feature, TargetCost, Pool], str] | None:
    if feature.descriptor.name == "duration" and feature.is_level:
        return _duration_distance
    if cost.max_gain_db is not None and feature.descriptor.name in GAIN_LAWS and feature.is_level:
        return _distance_after_gain
    return None


def _axes(term: Term, pool: Pool) -> list[str]:
    """As `scaling.embed`, times √weight."""
    scale, columns = pool.scales[term.feature], pool.columns[term.feature]
    root = math.sqrt(term.weight)
    axes = [
        f"coalesce(({comparable_sql(term.feature, column)} - {number_sql(centre)})"
        f" * {number_sql(root / scale.spread)}, 0)"
        for column, centre in zip(columns, scale.centre, strict=True)
    ]
    return [*axes, f"({columns[0]} IS NULL)::int * {number_sql(root)}"]


def _duration_distance(feature: Feature, _: TargetCost, pool: Pool) -> str:
    column = pool.columns[feature][0]
    spread = number_sql(duration_spread(pool.scales[feature]))
    z = f"least(abs(u.{column} - t.{column}) / {spread}, {LARGEST_SHORTFALL})"
    return (
        f"CASE WHEN u.{column} < t.{column} - {number_sql(DURATION_TOLERANCE)}"
        f" THEN exp(2 * {z}) ELSE {z} * {z} END"
    )


def _distance_after_gain(feature: Feature, cost: TargetCost, pool: Pool) -> str:
    level, spread = pool.columns[cost.level][0], number_sql(pool.scales[feature].spread)
    gain = f"least(t.{level}::float8 - u.{level}, {number_sql(cost.max_gain_db or 0)})"
    exponent = GAIN_LAWS[feature.descriptor.name]
    change = f"+ {gain}" if exponent is None else f"* 10 ^ ({gain} * {number_sql(exponent / 10)})"
    differences = [f"((u.{name} {change} - t.{name}) / {spread})" for name in pool.columns[feature]]
    return f"coalesce({' + '.join(f'{item} * {item}' for item in differences)}, 1)"
