"""The target cost (equations 16.3 and 16.4) as SQL on a unit `u` and a target unit `t`.

Terms that are plain squared distances are scaled by √weight/spread and packed into one vector,
whose distance pgvector computes. The others are arithmetic on columns. Each row also has the
columns of its neighbours, under a suffix, for the context cost.
"""

import math
import re
from dataclasses import dataclass

from caterpillar.selection.costs import (
    DURATION_TOLERANCE,
    LARGEST_SHORTFALL,
    USUAL_LEVEL,
    TargetCost,
    Term,
    duration_spread,
    least_stretch,
)
from caterpillar.selection.features import Feature
from caterpillar.selection.target_vocabulary import short_name
from caterpillar.store.literals import number_sql
from caterpillar.store.pool import Pool, comparable_sql

PACKED_COST = "vector_l2_squared_distance(u.point, t.point)"

_COLUMN = re.compile(r"\b([ut])\.(\w+)")


def axes_sql(feature: Feature, weight: float, pool: Pool) -> list[str]:
    """As `scaling.embed`, times √weight, on a row with the pool's columns."""
    scale, columns, root = pool.scales[feature], pool.columns[feature], math.sqrt(weight)
    axes = [
        f"coalesce(({comparable_sql(feature, column)} - {number_sql(centre)})"
        f" * {number_sql(root / scale.spread)}, 0)"
        for column, centre in zip(columns, scale.centre, strict=True)
    ]
    return [*axes, f"({columns[0]} IS NULL)::int * {number_sql(root)}"]


def suffix(offset: int) -> str:
    """Of the columns of the neighbour that many units ahead, or behind."""
    return f"_{'next' if offset > 0 else 'last'}{abs(offset)}" if offset else ""


@dataclass(frozen=True)
class CostSql:
    unit_columns: dict[str, str]
    """The columns of `u`, as expressions on a row of the pool."""
    target_columns: dict[str, str]
    """The columns of `t`, on a row of the same form, in which infinity stands for unspecified."""
    offsets: list[int]
    """The neighbours that count."""
    total: str
    terms: dict[str, str]
    """By name. They add up to `total`."""
    packed: list[Term]
    """The terms that are in `point`."""
    rest: str
    """The sum of the others, without context."""
    semitones: str = "0"
    """The transposition."""


def cost_sql(cost: TargetCost, pool: Pool) -> CostSql:
    return _Builder(cost, pool).build()


class _Builder:
    def __init__(self, cost: TargetCost, pool: Pool) -> None:
        self.cost, self.pool = cost, pool
        self.units = {"is_there": "true", "is_grain": "type = 'grain'"}
        self.targets = {"is_there": "true"}
        for feature, names in pool.columns.items():
            for name in names:
                self.units[name] = comparable_sql(feature, name)
                self.targets[name] = comparable_sql(feature, f"nullif({name}, 'Infinity')")
                self.targets[f"has_{name}"] = f"{name} IS DISTINCT FROM 'Infinity'"

    def build(self) -> CostSql:
        axes: list[str] = []
        packed, others = {}, {}
        for term in self.cost.terms:
            name = short_name(term.feature)
            if self._is_plain(term) and not term.is_partial:
                first = len(axes) + 1
                axes += axes_sql(term.feature, term.weight, self.pool)
                ours, theirs = (f"({x}.point::real[])[{first} : {len(axes)}]::vector" for x in "ut")
                packed[name] = f"vector_l2_squared_distance({ours}, {theirs})"
            else:
                others[name] = self._term(term)
        for item in self.cost.class_terms:
            column = self.pool.class_columns[item.name]
            self.units[column] = _class_number(column)
            self.targets[column] = column
            others[item.name] = f"{number_sql(item.weight)} * t.{column}[u.{column}]"
        others |= self._prices()
        self.units["point"] = self.targets["point"] = _vector(axes)
        point = [PACKED_COST] if axes else []
        own = " + ".join([*point, *others.values()]) or "0::float8"
        rest, context = " + ".join(others.values()) or "0", self._context(own)
        if context:
            others["context"] = " + ".join(context.values())
        total = f"{own} + {others['context']}" if context else own
        read = own + (f" {self._semitones()}" if self.cost.pitches else "")
        used = set(_COLUMN.findall(read)) | (
            {("u", "is_there"), ("t", "is_there")} if context else set()
        )
        return CostSql(
            {name: sql for name, sql in self.units.items() if ("u", name) in used},
            {name: sql for name, sql in self.targets.items() if ("t", name) in used},
            list(context),
            total,
            packed | others,
            [term for term in self.cost.terms if short_name(term.feature) in packed],
            rest,
            self._semitones() if self.cost.pitches else "0",
        )

    def _context(self, own: str) -> dict[int, str]:
        """A unit that lacks a neighbour where the target has one is 1 away in every term."""
        weights = [term.weight for term in self.cost.terms + self.cost.class_terms]
        parts = {}
        for distance, weight in enumerate(self.cost.context, 1):
            for offset in (-distance, distance) if weight else ():
                theirs = _COLUMN.sub(rf"\1.\2{suffix(offset)}", own)
                parts[offset] = (
                    f"{number_sql(weight)} * CASE WHEN t.is_there{suffix(offset)} IS NULL THEN 0"
                    f" WHEN u.is_there{suffix(offset)} IS NULL THEN {number_sql(sum(weights))}"
                    f" ELSE {theirs} END"
                )
        return parts

    def _is_plain(self, term: Term) -> bool:
        feature, cost = term.feature, self.cost
        is_changed = cost.is_amplified(feature) or cost.is_transposed(feature)
        is_special = term.is_asymmetric or term.otherwise is not None
        return not (is_special or is_changed or feature == cost.duration)

    def _term(self, term: Term) -> str:
        first = self.pool.columns[term.feature][0]
        if self._is_plain(term):
            name, vector = f"point_{first}", _vector(axes_sql(term.feature, term.weight, self.pool))
            self.units[name] = vector
            self.targets[name] = f"CASE WHEN {self.targets[f'has_{first}']} THEN {vector} END"
            return f"coalesce(vector_l2_squared_distance(u.{name}, t.{name}), 0)"
        distance = self._shortfall(term.feature) if term.is_asymmetric else self._squared(term)
        if term.otherwise is not None:
            lacks = f"u.{first} IS NULL AND t.{first} IS NOT NULL"
            distance = f"CASE WHEN {lacks} THEN {number_sql(term.otherwise)} ELSE {distance} END"
        weighed = f"{number_sql(term.weight)} * ({distance})"
        return f"CASE WHEN t.has_{first} THEN {weighed} ELSE 0 END" if term.is_partial else weighed

    def _squared(self, term: Term) -> str:
        scale, names = self.pool.scales[term.feature], self.pool.columns[term.feature]
        spread = duration_spread(scale) if term.feature == self.cost.duration else scale.spread
        squares = [
            f"((coalesce({self._played(term.feature, name)}, {number_sql(centre)})"
            f" - coalesce(t.{name}, {number_sql(centre)})) / {number_sql(spread)}) ^ 2"
            for name, centre in zip(names, scale.centre, strict=True)
        ]
        if term.feature not in (self.cost.level, self.cost.duration):
            squares.append(f"((u.{names[0]} IS NULL) <> (t.{names[0]} IS NULL))::int")
        return " + ".join(squares)

    def _shortfall(self, feature: Feature) -> str:
        name = self.pool.columns[feature][0]
        excess = f"({self._played(feature, name)} - t.{name})"
        spread = number_sql(duration_spread(self.pool.scales[feature]))
        return (
            f"CASE WHEN {excess} >= {number_sql(-DURATION_TOLERANCE)}"
            f" THEN least(abs({excess}) / {spread}, {number_sql(LARGEST_SHORTFALL)}) ^ 2"
            f" WHEN {excess} < 0"
            f" THEN exp(2 * least(-{excess} / {spread}, {number_sql(LARGEST_SHORTFALL)}))"
            f" ELSE ((u.{name} IS NULL) <> (t.{name} IS NULL))::int END"
        )

    def _played(self, feature: Feature, name: str) -> str:
        """As `transformed.Placed.values`, in the units in which values are compared."""
        law = feature.descriptor.gain_law
        if self.cost.is_amplified(feature):
            if isinstance(law, float | int):
                return f"(u.{name} * 10 ^ ({self._gain()} * {number_sql(law / 10)}))"
            return f"(u.{name} + {self._gain()})"
        if self.cost.is_transposed(feature):
            return f"(u.{name} + {self._semitones()})"
        if feature == self.cost.duration:
            stretch = self._stretch()
            return f"({self._length()} * {stretch})" if stretch else self._length()
        return f"u.{name}"

    def _gain(self) -> str:
        level = self.pool.columns[self.cost.level][0]
        most = number_sql(self.cost.transform.max_gain_db)
        return f"least(coalesce(t.{level} - u.{level}, 0), {most})"

    def _semitones(self) -> str:
        names = [self.pool.columns[feature][0] for feature in self.cost.pitches]
        mean = " + ".join(f"coalesce(t.{name} - u.{name}, 0)" for name in names)
        if len(names) > 1:
            known = ", ".join(f"t.{name} - u.{name}" for name in names)
            mean = f"({mean}) / greatest(num_nonnulls({known}), 1)"
        most = self.cost.transform.max_transposition
        return f"greatest(least({mean}, {number_sql(most)}), {number_sql(-most)})"

    def _length(self) -> str:
        """After transposition. A grain that is sped up reads on in its source."""
        own = f"u.{self.pool.columns[self.cost.duration][0]}"
        if not self.cost.pitches:
            return own
        shift = f"least({self._semitones()}, CASE WHEN u.is_grain THEN 0::float8 END)"
        return f"({own} / 2 ^ ({shift} / 12))"

    def _stretch(self) -> str | None:
        transform = self.cost.transform
        if transform.max_stretch == 1 or transform.duration == "natural":
            return None
        least = least_stretch(transform)
        wanted = f"t.{self.pool.columns[self.cost.duration][0]}"
        return (
            f"least(greatest({wanted} / greatest({self._length()}, 1e-6), {number_sql(least)}),"
            f" {number_sql(transform.max_stretch)})"
        )

    def _prices(self) -> dict[str, str]:
        """What the transformations themselves cost."""
        transform, stretch, prices = self.cost.transform, self._stretch(), {}
        if self.cost.pitches and transform.transposition_cost:
            price = number_sql(transform.transposition_cost)
            prices["transposition"] = f"{price} * {self._semitones()} ^ 2"
        if stretch and transform.stretch_cost:
            price = number_sql(transform.stretch_cost / math.log(2) ** 2)
            prices["stretch"] = f"{price} * ln({stretch}) ^ 2"
        if transform.gain_cost and transform.gain != "none":
            level = self.pool.columns[self.cost.level][0]
            usual = number_sql(USUAL_LEVEL - self.pool.scales[self.cost.level].centre[0])
            unusual = f"coalesce(t.{level} - u.{level} - {usual}, 0)"
            prices["gain"] = f"{number_sql(transform.gain_cost / 100)} * {unusual} ^ 2"
        if self.cost.penalties:
            self.units["penalty"] = " + ".join(
                f"({self.pool.passing(filters, 'pool')})::int * {number_sql(price)}"
                for filters, price in self.cost.penalties
            )
            prices["penalties"] = "u.penalty"
        return prices


def _class_number(column: str) -> str:
    """From 1, in the column's order. A window over the pool would sort all its rows."""
    return f"""((
        SELECT jsonb_object_agg({column}::text, number) FROM (
            SELECT {column}, row_number() OVER (ORDER BY {column}) AS number FROM pool GROUP BY 1
        ) numbered
    ) ->> {column}::text)::int"""


def _vector(axes: list[str]) -> str:
    return f"ARRAY[{', '.join(axes or ['0'])}]::real[]::vector"
