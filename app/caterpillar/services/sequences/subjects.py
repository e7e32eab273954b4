"""What a question about sequences is asked of: a stored model, or a corpus as it is now."""

from dataclasses import dataclass

from caterpillar.errors import InvalidInputError
from caterpillar.sequence.ngram_model import NgramModel, Settings
from caterpillar.services.context import Context
from caterpillar.services.models.kinds.ngram import KIND
from caterpillar.services.models.stored import find_model, load_model
from caterpillar.services.sequences.material import Reading, learn_model, units_of_corpus


@dataclass(frozen=True)
class Subject:
    model: str | None = None
    corpus: str | None = None
    symbol: str | None = None
    order: int | None = None


def stored_model(context: Context, name: str) -> NgramModel:
    return load_model(context, find_model(context, name), KIND)


def model_of(context: Context, subject: Subject, usual_order: int = 2) -> NgramModel:
    """A stored model may be asked at another order than it was trained with."""
    if subject.corpus is not None and subject.model is None:
        reading = Reading(units_of_corpus(context, subject.corpus), symbol=subject.symbol)
        return learn_model(context, reading, Settings(order=subject.order or usual_order))
    if subject.model is None or subject.corpus is not None:
        raise InvalidInputError("Name either a model or a corpus.")
    if subject.symbol is not None:
        raise InvalidInputError("A model has its own symbol.", fix="Leave out symbol.")
    model = stored_model(context, subject.model)
    return model.with_settings(order=subject.order)
