"""Counts, comparisons and coverage."""

from dataclasses import dataclass, replace

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.sequence import statistics
from caterpillar.sequence.alphabet import with_glottal_stop
from caterpillar.sequence.coverage import Coverage, coverage
from caterpillar.sequence.events import target_lines
from caterpillar.sequence.ngram_counts import NgramCounts
from caterpillar.sequence.ngram_model import HIGHEST_ORDER, NgramModel
from caterpillar.sequence.statistics import Comparison, OrderFacts, Perplexities, Run, Zipf
from caterpillar.services.context import Context
from caterpillar.services.sequences.material import as_lines, corpus_lines, units_of_corpus
from caterpillar.services.target_documents import describe_target, load_vocabulary
from caterpillar.services.targets import get_target


@dataclass(frozen=True)
class Overview:
    symbol: str
    length: int
    kinds: int
    lines: int
    orders: list[OrderFacts]
    zipf: Zipf
    held_out: Perplexities | None
    pitch_classes: list[int] | None


@dataclass(frozen=True)
class Frequency:
    symbols: list[str]
    count: int
    following: list[Run]


def overview(model: NgramModel, listed: int) -> Overview:
    return Overview(
        model.alphabet.name,
        model.length,
        len(model.symbols),
        len(model.lines),
        statistics.order_facts(model, model.settings.order, listed),
        statistics.zipf_fit(statistics.histogram(model)),
        statistics.held_out(model),
        statistics.pitch_classes(model),
    )


def frequency(model: NgramModel, written: str, listed: int) -> Frequency:
    symbols = model.alphabet.read(written)
    if not 1 <= len(symbols) <= HIGHEST_ORDER:
        raise InvalidInputError(
            f"There are {len(symbols)} symbols to look up.",
            allowed={"least": 1, "most": HIGHEST_ORDER},
        )
    run = model.encoded(symbols)
    counts = NgramCounts(model.sequences, len(model.symbols), len(run) + 1)
    numbers, times = counts.after(run.tolist())
    best = np.argsort(-times, kind="stable")[:listed]
    following = [Run(model.decoded([numbers[index]]), int(times[index])) for index in best]
    return Frequency(symbols, int(counts.counts(run[None])[0]), following)


def compare_with(context: Context, model: NgramModel, corpus: str, listed: int) -> Comparison:
    scope = units_of_corpus(context, corpus)
    played = corpus_lines(context, scope, model.alphabet, model.unit_type)
    return statistics.compare(model, as_lines(model.alphabet, played), listed)


def coverage_of(
    context: Context,
    model: NgramModel,
    target_id: int,
    segment: str | None,
    order: int,
    listed: int,
) -> Coverage:
    """A recording is cut by `segment`, and its symbols are measured."""
    target, alphabet, fields = get_target(context, target_id), model.alphabet, None
    if target.kind == "recording":
        known = load_vocabulary(context).descriptors
        measured = {name for name, descriptor in known.items() if descriptor.is_measured}
        fields = [f for f in alphabet.features if f.replace("[", ".").split(".")[0] in measured]
        segment = segment or ("pitch" if alphabet.has_pitch else None)
    document = describe_target(context, target, segment, fields)
    lines = target_lines(document)
    if target.kind == "text":
        lines = [[replace(e, values=with_glottal_stop(e.values)) for e in line] for line in lines]
    return coverage(model, as_lines(alphabet, lines), order, listed)
