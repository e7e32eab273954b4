"""Distances between categories, or between the values of a text feature (section 16.1.2)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.selection.recipe import Distance
from caterpillar.selection.scaling import Floats
from caterpillar.speech.phones import phone_distance

Between = Callable[[str, str], float]


@dataclass(frozen=True)
class Hierarchy:
    ancestors: Mapping[str, Mapping[str, float]]
    """For each category, the links up to each that holds it; 0 to itself."""
    similar: Sequence[tuple[str, str, float]]

    def most_specific(self, names: frozenset[str]) -> set[str]:
        above = {up for name in names for up in self.ancestors.get(name, {}) if up != name}
        return set(names) - above

    def tree_distance(self, one: str, other: str) -> float:
        ours, theirs = self.ancestors.get(one, {}), self.ancestors.get(other, {})
        return min((ours[name] + theirs[name] for name in ours if name in theirs), default=np.inf)

    def shortest_ways(self, sources: Sequence[str]) -> Between:
        """Along links in either direction, and along short cuts."""
        from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

        index = {name: number for number, name in enumerate(self.ancestors)}
        lengths = np.full((len(index), len(index)), np.inf)
        links = [(a, b, n) for a, ups in self.ancestors.items() for b, n in ups.items() if n == 1]
        for one, other, length in [*links, *self.similar]:
            lengths[index[one], index[other]] = min(length, lengths[index[one], index[other]])
        graph = csgraph_from_dense(lengths, null_value=np.inf)
        ways = {
            name: dijkstra(graph, directed=False, indices=[index[name]])[0]
            for name in sources
            if name in index
        }
        return lambda a, b: float(ways[a][index[b]]) if a in ways and b in index else np.inf


@dataclass(frozen=True)
class Offered:
    """The different sets of classes that the pool's units are in."""

    classes: Sequence[frozenset[str]]
    counts: Floats
    means: Floats
    """(sets, dimensions): the mean of their units' normalised features, for the data distance."""

    def class_means(self) -> dict[str, Floats]:
        members: dict[str, list[int]] = {}
        for number, names in enumerate(self.classes):
            for name in names:
                members.setdefault(name, []).append(number)
        return {
            name: np.average(self.means[rows], axis=0, weights=self.counts[rows])
            for name, rows in members.items()
        }


def class_distances(
    distance: Distance, wanted: Sequence[str | None], offered: Offered, hierarchy: Hierarchy
) -> Floats:
    """(wanted, offered sets). A unit in the wanted class costs nothing."""
    between = _measure(distance, [name for name in wanted if name], offered, hierarchy)
    compared = [
        names if distance.kind == "matrix" else hierarchy.most_specific(names)
        for names in offered.classes
    ]
    table = np.full((len(wanted), len(compared)), np.inf)
    for row, name in enumerate(wanted):
        for column, names in enumerate(offered.classes):
            if name in names or (name is None and not names):
                table[row, column] = 0
            elif name is not None and between is not None and names:
                table[row, column] = min(between(name, other) for other in compared[column])
    is_defined = np.isfinite(table)
    otherwise = (
        table[is_defined].max(initial=1) if distance.otherwise is None else distance.otherwise
    )
    return np.where(is_defined, table, otherwise)


def _measure(
    distance: Distance, wanted: Sequence[str], offered: Offered, hierarchy: Hierarchy
) -> Between | None:
    match distance.kind:
        case "matrix":
            rows = distance.matrix
            return lambda a, b: rows.get(a, {}).get(b, rows.get(b, {}).get(a, np.inf))
        case "data":
            means = offered.class_means()
            return lambda a, b: float(((means[a] - means[b]) ** 2).sum()) if a in means else np.inf
        case "phonetic":
            return phone_distance
        case "tree":
            return hierarchy.tree_distance
        case "similarity":
            return hierarchy.shortest_ways(wanted)
    return None
