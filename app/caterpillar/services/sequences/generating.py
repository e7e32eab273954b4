"""Generates a sequence from a model, and keeps it as a target."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Row

from caterpillar.errors import InvalidInputError
from caterpillar.formats.scores import write_midi
from caterpillar.sequence import generation
from caterpillar.sequence.alphabet import Alphabet
from caterpillar.sequence.filling import fill_gaps
from caterpillar.sequence.generation import Step
from caterpillar.sequence.multigram import Weighting
from caterpillar.sequence.ngram_model import NgramModel
from caterpillar.services.context import Context
from caterpillar.services.models.kinds.ngram import KIND
from caterpillar.services.models.stored import get_model, load_model
from caterpillar.services.speech.text_targets import MOST_CHARACTERS, add_text_target
from caterpillar.services.targets import add_target
from caterpillar.speech.phones import SILENCE

_OF_SCORES = {"midi_pitch", "main_pitch", "pitch", "duration", "midi_velocity", "lyrics"}
_SPOKEN = ("phone", "word", "letter")


@dataclass(frozen=True)
class Wanted:
    length: int | None = None
    duration: float | None = None
    seed: int = 0
    order: int | None = None
    weighting: Weighting | None = None
    opening: str = ""
    speed: float = 1.0
    corpus: str | None = None
    keep_as: str = "target"


@dataclass(frozen=True)
class Generation:
    symbols: list[str]
    text: str
    longest_copy: int
    target: Row[Any] | None
    preset: str | None
    corpus: str | None


def generate(context: Context, model_id: int, wanted: Wanted) -> Generation:
    if wanted.length and wanted.duration:
        raise InvalidInputError("There is both a length and a duration.", fix="Give one of them.")
    row = get_model(context, model_id)
    model = load_model(context, row, KIND)
    model = model.with_settings(order=wanted.order, weighting=wanted.weighting)
    opening, _ = fill_gaps(model, model.alphabet.read(wanted.opening), listed=1)
    check_known(model, opening)
    seconds = wanted.duration and wanted.duration * wanted.speed
    steps = generation.generate(model, wanted.seed, wanted.length, seconds, opening)
    symbols, target = [step.symbol for step in steps], None
    name, corpus = f"{row.own_name} seed {wanted.seed}", wanted.corpus or row.corpus
    if wanted.keep_as == "target" and model.alphabet.name in _SPOKEN and corpus is not None:
        text = _spoken_text(model.alphabet, steps)
        target = add_text_target(context, text, corpus, name).target
    elif wanted.keep_as != "nothing":
        target = keep_steps(context, model, steps, name, wanted.speed, wanted.keep_as == "score")
    return Generation(
        symbols,
        model.alphabet.written(symbols),
        generation.longest_copy(model, symbols),
        target,
        target and ("speech" if target.kind == "text" else preset_for(model.alphabet)),
        corpus,
    )


def _spoken_text(alphabet: Alphabet, steps: Sequence[Step]) -> str:
    if alphabet.name == "phone":
        text = f"/{' '.join(SILENCE if step.is_rest else step.symbol for step in steps)}/"
    else:
        text = alphabet.written([step.symbol for step in steps])
    if len(text) > MOST_CHARACTERS:
        raise InvalidInputError(
            f"The text has {len(text):,} characters, more than a voice says at once.",
            allowed={"most": MOST_CHARACTERS},
            fix="Ask for fewer symbols.",
        )
    return text


def check_known(model: NgramModel, symbols: Sequence[str]) -> None:
    for symbol in symbols:
        if symbol not in model.numbers:
            raise InvalidInputError(
                f"The model has never met '{symbol[:40]}'.", allowed=sorted(model.symbols[:100])
            )


def preset_for(alphabet: Alphabet) -> str:
    return "instrument" if alphabet.has_pitch else "speech" if alphabet.is_phonetic else "plain"


def keep_steps(
    context: Context,
    model: NgramModel,
    steps: Sequence[Step],
    name: str,
    speed: float = 1.0,
    as_score: bool = False,
) -> Row[Any]:
    """A score if that holds all that the symbols say, and otherwise a table."""
    alphabet = model.alphabet
    if alphabet.name in ("word", "letter") and not as_score:
        raise InvalidInputError("A text needs a voice to say it.", fix="Name one as the corpus.")
    has_notes = any(step.pitches for step in steps)
    if as_score and not has_notes:
        raise InvalidInputError(
            f"These symbols of {alphabet.name} have no pitch, so they make no score.",
            fix="Write audio or text.",
        )
    if as_score or (has_notes and {aspect.feature for aspect in alphabet.aspects} <= _OF_SCORES):
        content, name = write_midi(generation.as_score(steps, speed)), f"{name}.mid"
    else:
        content, name = json.dumps(generation.as_document(steps, speed)).encode(), f"{name}.json"
    return add_target(context, io.BytesIO(content), name)
