"""Fills the `?` in typed symbols and in written targets, and measures gap prediction."""

from collections.abc import Sequence
from dataclasses import dataclass

from caterpillar.errors import InvalidInputError
from caterpillar.selection.recipe import Recipe, Value
from caterpillar.selection.target_document import TargetDocument, WrittenUnit
from caterpillar.sequence.alphabet import NONE, REST, Aspect, pitches_of
from caterpillar.sequence.events import GAP, PITCHES, target_lines
from caterpillar.sequence.filling import FilledGap, fill_gaps, hidden_ranker
from caterpillar.sequence.gap_model import Pruning, Variant
from caterpillar.sequence.gap_trials import GapTrials, evaluate
from caterpillar.sequence.ngram_model import NgramModel
from caterpillar.services.context import Context
from caterpillar.services.sequences.material import as_lines, corpus_lines, units_of_corpus
from caterpillar.services.sequences.subjects import Subject, model_of, stored_model
from caterpillar.speech.phones import SILENCE, phone_classes

FILLING_ORDER = 3
NAMED_CANDIDATES = 3
_MOST_NAMED_GAPS = 20


@dataclass(frozen=True)
class Completion:
    symbols: list[str]
    text: str
    gaps: list[FilledGap]


def complete(
    model: NgramModel, written: str, variant: Variant | None, hidden: str | None, listed: int
) -> Completion:
    """With a `variant`, each gap is taken to be a whole run of hidden symbols."""
    line = model.alphabet.read(written)
    if not any(GAP in model.alphabet.split(symbol) for symbol in line):
        raise InvalidInputError(
            "There is no gap to fill.", received=written[:200], fix="Write ? for each symbol."
        )
    if hidden is not None and variant is None:
        variant = "full"
    ranker = hidden_ranker(model, hidden_symbols(model, hidden), variant) if variant else None
    symbols, gaps = fill_gaps(model, line, listed, ranker)
    return Completion(symbols, model.alphabet.written(symbols), gaps)


def hidden_symbols(model: NgramModel, written: str | None) -> set[str]:
    """Of phones, by default the voiceless ones and silence."""
    if written is not None:
        return set(model.alphabet.read(written))
    if model.alphabet.name != "phone":
        raise InvalidInputError(
            f"Symbols of {model.alphabet.name} have no usual hidden ones.",
            fix=f"Name them in hidden, as in '{' '.join(model.symbols[:2])}'.",
        )
    return {
        phone for phone in model.symbols if phone == SILENCE or "voiceless" in phone_classes(phone)
    }


def gap_trials(
    context: Context, model: NgramModel, hidden: str | None, pruning: Pruning, other: str | None
) -> GapTrials:
    """On the corpus `other`, or else on the model's own lines, held out in turn."""
    tested = None
    if other is not None:
        scope = units_of_corpus(context, other)
        played = corpus_lines(context, scope, model.alphabet, model.unit_type)
        tested = [line.symbols for line in as_lines(model.alphabet, played)]
    lines = [model.decoded(line) for line in model.lines]
    return evaluate(lines, hidden_symbols(model, hidden), pruning, tested)


def fill_target(
    context: Context, document: TargetDocument, recipe: Recipe
) -> tuple[TargetDocument, list[str]]:
    """With each `?` among its phones and pitches predicted, and a line on each gap.

    The recipe's model predicts, or else a trigram of the recipe's corpus.
    """
    open_names = {name for u in document.units for name, value in u.values.items() if value == GAP}
    units, notes = list(document.units), []
    for names, symbol in ((PITCHES, "midi_pitch"), (("phone",), "phone")):
        if open_names.isdisjoint(names):
            continue
        model = filling_model(context, recipe.target.gap_model, recipe.corpus, symbol)
        place = _place_of(model, symbol)
        assert place is not None
        for events in target_lines(document):
            filled, gaps = fill_gaps(model, model.alphabet.symbols(events), NAMED_CANDIDATES)
            notes += [describe_gap(f"at {events[gap.position].start:.2f} s", gap) for gap in gaps]
            for event, chosen in zip(events, filled, strict=True):
                part = model.alphabet.split(chosen)[place]
                for index in event.origins:
                    units[index] = _with_part(units[index], names, part)
    more = len(notes) - _MOST_NAMED_GAPS
    notes = notes[:_MOST_NAMED_GAPS] + [f"{more} further gaps are filled."] * (more > 0)
    return document.model_copy(update={"units": units}), notes


def describe_gap(place: str, gap: FilledGap) -> str:
    best, *others = (f"{' '.join(c.symbols[:12])} ({c.probability:.0%})" for c in gap.candidates)
    then = f"; next would be {', '.join(others)}" if others else ""
    return f"The gap {place} is filled with {best}{then}."


def _with_part(unit: WrittenUnit, names: Sequence[str], part: str) -> WrittenUnit:
    value: Value = None
    if part not in (NONE, REST, GAP):
        value = (
            Aspect(kind="text", feature="phone").wish(part)
            if "phone" in names
            else float(pitches_of(part)[0])
        )
    filled = {name: value for name in names if unit.values.get(name) == GAP}
    return unit.model_copy(update={"values": unit.values | filled})


def _place_of(model: NgramModel, symbol: str) -> int | None:
    """Which part of the model's symbols is the phone, or the pitch."""
    for place, aspect in enumerate(model.alphabet.aspects):
        if aspect.feature == "phone" if symbol == "phone" else aspect.kind in ("pitch", "chord"):
            return place
    return None


def filling_model(
    context: Context, name: str | None, corpus: str | None, symbol: str
) -> NgramModel:
    """`symbol` is `phone` or `midi_pitch`."""
    if name is None:
        return model_of(context, Subject(corpus=corpus, symbol=symbol), FILLING_ORDER)
    model = stored_model(context, name)
    if _place_of(model, symbol) is None:
        raise InvalidInputError(
            f"The model '{name}' is of {model.alphabet.name}, so it cannot predict {symbol}.",
            fix="Name another, or none.",
        )
    return model
