"""Reads corpora and files as lines of symbols."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from unicodedata import normalize

from caterpillar.errors import InvalidInputError, concerning
from caterpillar.formats.scores import is_score, read_score
from caterpillar.formats.text import decode_text
from caterpillar.selection.features import parse_feature
from caterpillar.sequence.alphabet import NONE, Alphabet, with_glottal_stop
from caterpillar.sequence.alphabet_learning import learn_alphabet, parse_alphabet
from caterpillar.sequence.events import Event, one_line, score_lines
from caterpillar.sequence.ngram_model import MOST_SYMBOLS, Line, NgramModel, Settings, build_model
from caterpillar.services.context import Context
from caterpillar.services.details import ensure_details
from caterpillar.services.models.kind import SourceFile
from caterpillar.store import choosable, units
from caterpillar.store.catalogue import Catalogue, load_catalogue
from caterpillar.store.scope import NO_REPRESENTANTS, Scope, corpus_scope
from caterpillar.store.units import UnitRecord

MOST_FILE_BYTES = 32 << 20
PREFERRED_TYPES = ("phone", "note", "segment", "grain", "whole")
_UNITS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Reading:
    """What to read as symbols, and how."""

    scope: Scope | None
    files: Sequence[SourceFile] = ()
    symbol: str | None = None
    unit_type: str | None = None
    merge_parts: bool = False


def units_of_corpus(context: Context, corpus: str) -> Scope:
    with context.engine.connect() as connection:
        return corpus_scope(connection, corpus).narrowed(NO_REPRESENTANTS)


def learn_model(
    context: Context, reading: Reading, settings: Settings, base: NgramModel | None = None
) -> NgramModel:
    """A model that is extended keeps its alphabet, with its levels and clusters."""
    with context.engine.connect() as connection:
        descriptors = load_catalogue(connection).descriptors
    symbol = reading.symbol or (base.alphabet.name if base else usual_symbol(context, reading))
    alphabet = parse_alphabet(symbol, descriptors)
    if base and alphabet.name != base.alphabet.name:
        raise InvalidInputError(
            f"The model's symbol is {base.alphabet.name}, so it cannot be extended with {symbol}.",
            fix="Leave out symbol, or replace the model.",
        )
    alphabet = base.alphabet if base else alphabet
    unit_type = reading.unit_type or (base.unit_type if base else None)
    played = corpus_lines(context, reading.scope, alphabet, unit_type) if reading.scope else []
    written: list[Line] = []
    for file in reading.files:
        with concerning(file.name):
            events, texts = _read_file(file, alphabet, reading.merge_parts)
        played, written = played + events, written + texts
    if base is None:
        alphabet = learn_alphabet(alphabet, [event for line in played for event in line])
    lines = [*(as_lines(alphabet, played) if played else ()), *written]
    return build_model(alphabet, lines, settings, unit_type, base)


def as_lines(alphabet: Alphabet, played: Sequence[Sequence[Event]]) -> list[Line]:
    """Without the lines that have nothing of the alphabet."""
    lines = [Line(alphabet.symbols(events), events) for events in played]
    telling = [
        line
        for line in lines
        if any(NONE not in alphabet.split(s) and not alphabet.is_rest(s) for s in set(line.symbols))
    ]
    if not telling:
        raise InvalidInputError(
            f"No unit or note has a value of {alphabet.name}.",
            received=alphabet.name,
            fix="Choose another symbol: timbre suits any sound.",
        )
    return telling


def corpus_lines(
    context: Context,
    scope: Scope,
    alphabet: Alphabet,
    unit_type: str | None,
    also: Sequence[str] = (),
) -> list[list[Event]]:
    """A line for each sound, by name. The origins of its events are ids of units."""
    preferred = [a.feature for a in alphabet.aspects if a.feature == "word"] + [*PREFERRED_TYPES]
    with context.engine.connect() as connection:
        catalogue = load_catalogue(connection)
        typed = scope.of_types([unit_type]) if unit_type else scope
        cut = choosable.one_cut_per_sound(connection, typed, preferred)
        ids = units.read_spans(connection, catalogue, cut).ids.tolist()
        if not ids:
            raise InvalidInputError(
                f"There are no units{f' of the type {unit_type}' if unit_type else ''} to read.",
                allowed=choosable.unit_types_in(connection, scope),
            )
    if len(ids) > MOST_SYMBOLS:
        raise InvalidInputError(
            f"The corpus has {len(ids):,} units.",
            allowed={"most": MOST_SYMBOLS},
            fix="Name a part of it, or a type of longer units.",
        )
    sounds = defaultdict(list)
    for unit in read_values(context, catalogue, ids, [*alphabet.features, "level", *also]):
        event = Event(unit.start, unit.end, with_glottal_stop(unit.values), (unit.id,))
        sounds[unit.sound, unit.sound_id].append(event)
    return [one_line(sounds[key]) for key in sorted(sounds)]


def read_values(
    context: Context, catalogue: Catalogue, unit_ids: Sequence[int], names: Sequence[str]
) -> list[UnitRecord]:
    """Of units that the viewer is known to see."""
    features = {name: parse_feature(name, catalogue.descriptors) for name in names}
    records = []
    for first in range(0, len(unit_ids), _UNITS_AT_ONCE):
        batch = unit_ids[first : first + _UNITS_AT_ONCE]
        ensure_details(context, catalogue, Scope().of_units(batch), features.values())
        with context.engine.connect() as connection:
            records += units.read_records(connection, catalogue, batch, features)
    return records


def usual_symbol(context: Context, reading: Reading) -> str:
    if reading.scope is None:
        has_score = any(is_score(_content(file)) for file in reading.files)
        return "midi_pitch+duration" if has_score else "word"
    with context.engine.connect() as connection:
        types = choosable.unit_types_in(connection, reading.scope)
    types = [reading.unit_type] if reading.unit_type else types
    return "phone" if "phone" in types else "midi_pitch" if "note" in types else "timbre"


def _content(file: SourceFile) -> bytes:
    if file.path.stat().st_size > MOST_FILE_BYTES:
        raise InvalidInputError(f"A score or a text may have {MOST_FILE_BYTES >> 20} MB at most.")
    return file.path.read_bytes()


def _read_file(
    file: SourceFile, alphabet: Alphabet, merge_parts: bool
) -> tuple[list[list[Event]], list[Line]]:
    """A score's lines of events, or a text's lines of symbols."""
    data = _content(file)
    if is_score(data):
        if not (played := score_lines(read_score(data), merge_parts=merge_parts)):
            raise InvalidInputError("The score has only drums, which have no pitch to learn.")
        return played, []
    if any(aspect.is_learned for aspect in alphabet.aspects):
        raise InvalidInputError(f"{alphabet.name} is measured, so a text cannot give it.")
    lines = []
    for number, text in enumerate(normalize("NFC", decode_text(data)).split("\n"), 1):
        with concerning(f"Line {number}"):
            lines.append(Line(alphabet.read(text)))
    return [], lines
