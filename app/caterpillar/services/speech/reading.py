"""Text as a voice reads it: with the dictionary and the tagger that are attached to its corpus."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from caterpillar.services.context import Context
from caterpillar.services.models.registry import find_kind
from caterpillar.services.models.stored import load_model
from caterpillar.speech.tagging.tagger import Tagger
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.text.records import Sentence
from caterpillar.store import voice_models
from caterpillar.store.trained_models import ModelRow

# A corpus expression, the id of a corpus, several ids with the preferred first, or no corpus.
Voice = str | int | Iterable[int] | None

# By kind, the hash of the data that was read last, and the model.
_last_loaded: dict[str, tuple[str, Any]] = {}


def corpus_tagger(context: Context, corpus: Voice) -> Tagger | None:
    tagger: Tagger | None = _load_attached(context, corpus, "tagger")
    return tagger


def corpus_reader(context: Context, corpus: Voice) -> Callable[[str], list[Sentence]]:
    """`read_text` with the voice's models. It no longer needs the database."""
    lexicon = _load_attached(context, corpus, "dictionary")
    return partial(read_text, lexicon=lexicon, tagger=corpus_tagger(context, corpus))


def load_tagger(context: Context, model: ModelRow) -> Tagger:
    tagger: Tagger = _load(context, model, "tagger")
    return tagger


def _load_attached(context: Context, corpus: Voice, kind: str) -> Any:
    if corpus is None:
        return None
    with context.engine.connect() as connection:
        if isinstance(corpus, str):
            corpus = voice_models.classes_in(connection, corpus)
        ids = [corpus] if isinstance(corpus, int) else list(corpus)
        model = voice_models.nearest_model(connection, ids, kind)
    return _load(context, model, kind) if model else None


def _load(context: Context, model: ModelRow, kind: str) -> Any:
    """Every recording of a voice needs the same two models, so the last of each kind is kept."""
    kept = _last_loaded.get(kind)
    if kept is None or kept[0] != model.data_hash or model.kind != kind:
        kept = _last_loaded[kind] = model.data_hash, load_model(context, model, find_kind(kind))
    return kept[1]
