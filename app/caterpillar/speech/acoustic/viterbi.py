"""The best path through each of many graphs. They advance together, as one long row of states."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from caterpillar.speech.acoustic.features import Floats, Indices
from caterpillar.speech.acoustic.graph import Graph
from caterpillar.speech.acoustic.model import STATES, PhoneModel

_BATCH_CELLS = 2_000_000


@dataclass(frozen=True)
class Utterance:
    frames: Floats
    graph: Graph

    @property
    def cells(self) -> int:
        return len(self.frames) * len(self.graph.place)


@dataclass(frozen=True)
class Path:
    places: Indices
    """(phones,): those of the graph that were visited."""
    lengths: Indices
    """(phones, STATES), in frames."""
    score: float
    """The log-likelihood of a mean frame."""


def best_paths(model: PhoneModel, utterances: Sequence[Utterance]) -> list[Path]:
    """Each utterance must have its graph's `least_frames`."""
    paths: dict[int, Path] = {}
    for batch in _batches(utterances):
        paths.update(zip(batch, _search(model, [utterances[i] for i in batch]), strict=True))
    return [paths[index] for index in range(len(utterances))]


def _batches(utterances: Sequence[Utterance]) -> Iterator[list[int]]:
    """Of like lengths, the longest first."""
    batch: list[int] = []
    cells = 0
    for index in sorted(range(len(utterances)), key=lambda i: -len(utterances[i].frames)):
        batch.append(index)
        cells += len(utterances[batch[0]].frames) * len(utterances[index].graph.place)
        if cells >= _BATCH_CELLS:
            yield batch
            batch, cells = [], 0
    if batch:
        yield batch


def _search(model: PhoneModel, batch: Sequence[Utterance]) -> list[Path]:
    firsts = np.cumsum([0, *(len(each.graph.place) for each in batch)])
    ways = max(each.graph.sources.shape[1] for each in batch)
    # The last column is never reached; a source of -1 reads it.
    trellis = np.zeros((len(batch[0].frames), firsts[-1] + 1), np.float32)
    trellis[:, -1] = -np.inf
    sources = np.full((firsts[-1], ways), -1)
    arrivals = np.zeros(firsts[-1], np.float32)
    for each, first, end in zip(batch, firsts, firsts[1:], strict=False):
        own = each.graph.sources
        sources[first:end, : own.shape[1]] = np.where(own < 0, -1, own + first)
        arrivals[first:end] = _fill(model, each, trellis[: len(each.frames), first:end])

    main = sources[:, 0].copy()
    meetings = np.flatnonzero((sources[:, 1:] >= 0).any(axis=1))
    met = sources[meetings].T.copy()
    trellis[0, :-1] += np.where(main < 0, arrivals, -np.inf)
    for before, now in zip(trellis, trellis[1:, :-1], strict=False):
        best = before.take(main)
        best[meetings] = before.take(met).max(axis=0)
        best += arrivals
        now += np.maximum(best, before[:-1], out=best)
    return [
        _trace(each.graph, trellis[: len(each.frames), first:end], arrivals[first:end])
        for each, first, end in zip(batch, firsts, firsts[1:], strict=False)
    ]


def _fill(model: PhoneModel, utterance: Utterance, scores: Floats) -> Floats:
    """Write what a frame in each state scores, staying included, and return what a visit adds."""
    graph, frames = utterance.graph, utterance.frames
    # Beyond either end of the recording is a pause, which is row 0.
    rows = np.array([*(model.row(place.phone) for place in graph.places), 0])
    states = rows[graph.place] * STATES + graph.position
    stays = model.stays.ravel()[states]
    plain = model.plain_scores(frames) + np.log(model.stays.ravel())
    for first in range(0, len(frames), 1024):
        block = slice(first, first + 1024)
        scores[block] = model.context_scores(
            frames[block], plain[block], states, rows[graph.neighbour]
        )
    return np.asarray(np.log((1 - stays) / stays) - graph.costs, np.float32)


def _trace(graph: Graph, trellis: Floats, arrivals: Floats) -> Path:
    """Back from the end, a visit at a time: it began when arriving last beat staying."""
    state = graph.lasts[trellis[-1, graph.lasts].argmax()]
    score, end = float(trellis[-1, state]) / len(trellis), len(trellis)
    visits = []
    while sources := [source for source in graph.sources[state].tolist() if source >= 0]:
        offers = trellis[: end - 1, sources]
        arrived = offers.max(axis=1) + arrivals[state] > trellis[: end - 1, state]
        start = end - 1 - int(arrived[::-1].argmax())
        visits.append((state, end - start))
        state, end = sources[offers[start - 1].argmax()], start
    states, lengths = np.transpose([*visits, (state, end)][::-1])
    return Path(graph.place[states[::STATES]], lengths.reshape(-1, STATES), score)
