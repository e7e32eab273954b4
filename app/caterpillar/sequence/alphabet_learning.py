"""From a name such as `midi_pitch+duration` or `loudness:8` to an alphabet."""

from collections.abc import Mapping, Sequence

import numpy as np

from caterpillar.errors import InvalidInputError
from caterpillar.selection.features import KnownDescriptor, parse_feature
from caterpillar.selection.target_vocabulary import short_name
from caterpillar.selection.transitions import cluster_centres
from caterpillar.sequence.alphabet import Alphabet, Aspect, is_vector
from caterpillar.sequence.events import Event
from caterpillar.sequence.quantising import level_edges

USUAL_LEVELS = 8
USUAL_CLUSTERS = 32
_MOST_CLUSTERED = 20_000
_ALIASES = {"timbre": "mfcc", "note": "midi_pitch", "velocity": "midi_velocity"}


def parse_alphabet(name: str, descriptors: Mapping[str, KnownDescriptor]) -> Alphabet:
    """Its levels and clusters are yet to be learned."""
    names = [part.strip() for part in name.replace(",", "+").split("+")]
    if len(names) > 4:
        raise InvalidInputError(f"'{name}' has {len(names)} parts.", allowed={"most": 4})
    return Alphabet(name="+".join(names), aspects=[_aspect(part, descriptors) for part in names])


def learn_alphabet(alphabet: Alphabet, events: Sequence[Event]) -> Alphabet:
    sounding = [event for event in events if event.origins]
    aspects = [_learned(one, sounding) if one.is_learned else one for one in alphabet.aspects]
    return Alphabet(name=alphabet.name, aspects=aspects)


def _aspect(written: str, descriptors: Mapping[str, KnownDescriptor]) -> Aspect:
    name, colon, number = written.partition(":")
    if colon and not (number.isdecimal() and len(number) < 4 and 2 <= int(number) <= 256):
        raise InvalidInputError(
            f"'{written}' does not end in a number of levels or clusters.",
            allowed={"least": 2, "most": 256},
            fix="Write it as loudness:8 or timbre:32.",
        )
    count = int(number or 0)
    if written in ("word", "letter", "phone"):
        return Aspect(kind="text", feature=written)
    if written == "chord":
        return Aspect(kind="chord", feature="midi_pitch")
    if written == "duration":
        return Aspect(kind="duration", feature=written)
    feature = parse_feature(_ALIASES.get(name, name), descriptors)
    name = short_name(feature)
    if feature.is_text and count:
        raise InvalidInputError(f"'{name}' is text, so it has no levels.", fix=f"Write '{name}'.")
    if feature.is_text:
        return Aspect(kind="text", feature=name)
    if feature.width > 1:
        return Aspect(kind="clusters", feature=name, count=count or USUAL_CLUSTERS)
    if feature.is_note_number and not count:
        return Aspect(kind="pitch", feature=name)
    if feature.descriptor.datatype in ("integer", "boolean") and feature.is_level and not count:
        return Aspect(kind="integer", feature=name)
    return Aspect(kind="levels", feature=name, count=count or USUAL_LEVELS)


def _learned(aspect: Aspect, events: Sequence[Event]) -> Aspect:
    values = [v for v in map(aspect.value, events) if is_vector(v) or isinstance(v, int | float)]
    if not values:
        raise InvalidInputError(
            f"Nothing that there is to learn from has a value of '{aspect.feature}'.",
            fix="Choose another symbol, or give a corpus.",
        )
    if aspect.kind == "levels":
        return aspect.model_copy(
            update={"edges": level_edges(np.ravel(values).tolist(), aspect.count)}
        )
    points = np.array(values[:: len(values) // _MOST_CLUSTERED + 1], np.float64)
    centres = cluster_centres(points, aspect.count, np.random.default_rng(0))
    return aspect.model_copy(update={"centres": centres.round(4).tolist()})
