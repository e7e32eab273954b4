"""An n-gram or multigram model of the order in which symbols come."""

from dataclasses import asdict
from typing import Any

from pydantic import Field

from caterpillar.errors import InvalidInputError
from caterpillar.sequence.multigram import Weighting
from caterpillar.sequence.ngram_model import HIGHEST_ORDER, NgramModel, Settings
from caterpillar.sequence.statistics import held_out
from caterpillar.services.models.kind import Material, ModelKind, ModelOptions, Trained
from caterpillar.services.sequences.material import Reading, learn_model, units_of_corpus


class NgramOptions(ModelOptions):
    symbol: str | None = Field(None, max_length=200)
    """Such as midi_pitch+duration, chord, phone, loudness:8, timbre:32, word or letter."""
    order: int = Field(2, ge=1, le=HIGHEST_ORDER)
    """The longest run that is counted. High orders copy the source."""
    weighting: Weighting = "single"
    """single uses that order alone. uniform, low and high mix it with all lower ones."""
    classes: int = Field(0, ge=0, le=256)
    """If not 0, symbols are put into this many classes, and the order of those is learned."""
    min_count: int = Field(10, ge=1, le=1_000_000)
    """Rarer symbols are not classified, and make one further class."""
    unit_type: str | None = Field(None, max_length=40)
    """The corpus's units to read. By default phones, or else notes, segments or grains."""
    merge_parts: bool = False
    """Read all parts of a score as one line."""


def train(material: Material[NgramOptions, NgramModel]) -> Trained:
    context, options = material.context, material.options
    material.progress(0, "Reading symbols")
    scope = None if material.corpus is None else units_of_corpus(context, material.corpus)
    reading = Reading(scope, material.files, options.symbol, options.unit_type, options.merge_parts)
    settings = Settings(**options.model_dump(include=set(Settings.model_fields)))
    model = learn_model(context, reading, settings, material.base)
    if settings.classes and not model.merges:
        raise InvalidInputError(
            f"Classes need two symbols that occur {settings.min_count} times or more.",
            fix="Lower min_count.",
        )
    material.progress(0.5, "Testing on held-out lines")
    tested = held_out(model)
    metrics = {f"held_out_{key}": value for key, value in asdict(tested).items()} if tested else {}
    warnings = []
    if tested and settings.order > 1 and tested.perplexity >= tested.unigram_perplexity:
        warnings.append(
            "On held-out material the model predicts no better than the symbols' frequencies."
            " It can generate, but for joins and gaps try a lower order or fewer kinds of symbol."
        )
    return Trained(model.model_dump_json().encode(), metrics, warnings)


def summarise(model: NgramModel) -> dict[str, Any]:
    return {
        "symbol": model.alphabet.name,
        "order": model.settings.order,
        "length": model.length,
        "kinds": len(model.symbols),
        "lines": len(model.lines),
    }


KIND = ModelKind(
    name="ngram",
    description="The order of notes, phones, timbres or words: to generate, join and fill gaps.",
    options=NgramOptions,
    train=train,
    load=NgramModel.from_bytes,
    summarise=summarise,
    is_extendable=True,
)
