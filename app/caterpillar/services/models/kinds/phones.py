"""How the phones of a speaker and a language sound."""

from pydantic import Field

from caterpillar.errors import InvalidInputError
from caterpillar.services.models.kind import Material, ModelKind, ModelOptions, Trained
from caterpillar.services.phones.material import USUAL_MINUTES, corpus_recordings, gather_lessons
from caterpillar.services.speech.reading import corpus_reader
from caterpillar.speech.acoustic.model import PhoneModel
from caterpillar.speech.acoustic.storage import FORMAT_VERSION, model_from_bytes, model_to_bytes
from caterpillar.speech.acoustic.teaching import LEAST_FIT, teach

_MOST_WARNINGS = 20


class PhoneOptions(ModelOptions):
    max_minutes: float = Field(USUAL_MINUTES, ge=1, le=300)
    """The most speech to learn from. A minute takes about 5 MB of memory."""
    transcripts: bool = True
    """Whether recordings that have only a transcript teach too."""
    min_fit: float = Field(LEAST_FIT, ge=0, le=0.7)
    """A recording that fits its transcript worse than this is left out."""


def train(material: Material[PhoneOptions, PhoneModel]) -> Trained:
    context, options, progress = material.context, material.options, material.progress
    if material.corpus is None or material.files:
        raise InvalidInputError(
            "A phone model learns from a corpus, not from files.",
            fix="Add the recordings with their labels or transcripts, and give --corpus.",
        )
    recordings = corpus_recordings(context, material.corpus)
    lessons = gather_lessons(
        context,
        [each for each in recordings if options.transcripts or each.has_given_labels],
        corpus_reader(context, material.corpus),
        options.max_minutes,
        lambda done: progress(done / 2, "Listening"),
    )
    taught = teach(
        lessons.labelled,
        lessons.transcribed,
        options.min_fit,
        lambda done: progress(0.5 + 0.4 * done, "Learning"),
    )
    metrics = {
        "labelled_recordings": len(lessons.labelled),
        "transcribed_recordings": len(lessons.transcribed) - len(taught.misfits),
        "speech_seconds": round(taught.seconds, 1),
    }
    left_out = lessons.left_out + [
        f"{each.sound.name} was left out. It does not sound like its transcript."
        for each in recordings
        if each.sound.id in taught.misfits
    ]
    warnings = [*taught.warnings, *left_out[:_MOST_WARNINGS]]
    return Trained(model_to_bytes(taught.model), metrics, warnings)


KIND = ModelKind(
    name="phones",
    description="How phones sound: aligns transcripts, drafts labels and finds suspect ones.",
    options=PhoneOptions,
    train=train,
    load=model_from_bytes,
    summarise=lambda model: {"phones": " ".join(model.phones)},
    format_version=FORMAT_VERSION,
    suffix=".npz",
)
