"""Which phone model serves a corpus."""

from caterpillar.errors import InvalidInputError
from caterpillar.services.context import Context
from caterpillar.services.models.kinds.phones import KIND
from caterpillar.services.models.stored import find_model, load_model
from caterpillar.services.phones.material import corpus_recordings, hear
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.training import train_on_labels
from caterpillar.speech.phones import SILENCE
from caterpillar.store import voice_models

# More hardly moves a boundary, and a request waits for this.
_QUICK_MINUTES = 3


def stored_phone_model(context: Context, corpus: str, name: str | None) -> PhoneModel | None:
    """The one that is named, or else the one attached to the corpus."""
    if name:
        return load_model(context, find_model(context, name), KIND)
    with context.engine.connect() as connection:
        class_ids = voice_models.classes_in(connection, corpus)
        row = voice_models.nearest_model(connection, class_ids, KIND.name)
    return load_model(context, row, KIND) if row else None


def voice_phone_model(context: Context, corpus: str) -> PhoneModel:
    """The attached model, or else one made in a second from the phones that the corpus has."""
    if model := stored_phone_model(context, corpus, None):
        return model
    recordings = [each for each in corpus_recordings(context, corpus) if each.labels]
    if not recordings:
        raise no_phones(corpus)
    heard = hear(context, recordings, _QUICK_MINUTES, lambda done: None)
    return train_on_labels([(frames, each.segments) for each, frames in heard], SILENCE)


def no_phones(corpus: str) -> InvalidInputError:
    return InvalidInputError(
        f"The corpus '{corpus}' has no phones.",
        received=corpus,
        fix="Add speech with phone labels or transcripts beside the sounds.",
    )
