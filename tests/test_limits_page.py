"""docs/limits.md gives the numbers that the code has."""

import re
from importlib import import_module

from tests.conftest import REPOSITORY

from caterpillar.settings import Settings

UNITS = {"": 1, "GB": 10**9, "MiB": 2**20, "hours": 3600}
SOURCES = {
    "A body that is not an upload": "api.bodies LARGEST_BODY_BYTES MOST_BODY_VALUES",
    "A form": "api.bodies MOST_FORM_FILES MOST_FORM_FIELDS LARGEST_FIELD_BYTES",
    "Ids in a change of members": "api.schemas.classes MOST_IDS",
    "Requests of one caller": "api.turns MOST_TURNS_EACH MOST_WAITING_EACH",
    "Requests at work in all": "api.turns MOST_TURNS MOST_SHARED_TURNS",
    "Open sockets": "api.sockets MOST_SOCKETS MOST_SOCKETS_EACH",
    "A message on a socket": "api.sockets LARGEST_MESSAGE_BYTES",
    "The pool of a live session": "services.live.pools MOST_NUMBERS",
    "A sound, once decoded": "audio.length LONGEST_SOUND_SECONDS MOST_SOUND_SAMPLES",
    "A label file, score or transcript beside a sound": "services.sidecars LARGEST_BYTES",
    "A transcript": "formats.transcripts MOST_CHARACTERS",
    "Any JSON": "formats.json_size DEEPEST_JSON MOST_JSON_VALUES",
    "MusicXML, also once unpacked from `.mxl`": (
        "formats.scores.musicxml_file MOST_XML_BYTES MOST_XML_TAGS DEEPEST_XML"
    ),
    "A score": "formats.scores.score MOST_NOTES; formats.scores.repeats MOST_MEASURES",
    "A MIDI file": "formats.scores.midi_messages MOST_MESSAGES",
    "An SDIF file": "formats.sdif.reader MOST_PARTS",
    "A file of your own descriptors": "services.own_values.loading LARGEST_FILE_BYTES",
    "A bundle, once unpacked": "formats.bundles.archive MOST_EXPANSION FREE_BYTES",
    "A document in a bundle": "formats.bundles.documents LARGEST_DOCUMENT",
    "An uploaded model": "services.models.stored LARGEST_UPLOAD_BYTES",
    "A file for an n-gram model": "services.sequences.material MOST_FILE_BYTES",
    "A file for the tagger": "services.speech.tagging LARGEST_FILE_BYTES MOST_WORDS",
    "A target of any kind, or a free synthesis": "selection.recipe LONGEST_TARGET_SECONDS",
    "A written target": (
        "services.targets MOST_WRITTEN_BYTES; selection.target_document MOST_TARGET_UNITS"
    ),
    "A text to say": "services.speech.text_targets MOST_CHARACTERS",
    "A recording to imitate": "services.speech.imitation LONGEST_SECONDS",
    "A generated sequence": "sequence.generation MOST_GENERATED",
    "A target, once cut": "selection.target MOST_CUT_UNITS",
    "Candidates": (
        "selection.recipe MOST_CANDIDATES; selection.live.limits MOST_CANDIDATES;"
        " services.aiming MOST_CANDIDATES_IN_ALL"
    ),
    "A result, or any sound that is held whole": "audio.length MOST_SAMPLES_IN_MEMORY",
    "The units of a result together": "synthesis.performance MOST_SAMPLES_OF_UNITS",
    "An example to find similar units for": "services.similarity LONGEST_EXAMPLE_SECONDS",
}


def constants(source):
    groups = map(str.split, source.split(";"))
    return [
        getattr(import_module(f"caterpillar.{m}"), name) for m, *names in groups for name in names
    ]


def test_the_tables_agree_with_the_code():
    page, stated = (REPOSITORY / "docs" / "limits.md").read_text(), {}
    for what, cell in re.findall(r"^\| (.+?) \| (\d.*?) \|", page, re.MULTILINE):
        numbers = re.findall(r"(\d[\d,]*) ?(GB|MiB|hours|)", cell)
        stated[what] = [int(number.replace(",", "")) * UNITS[unit] for number, unit in numbers]
    settings = {
        f"`CATERPILLAR_{name.upper()}`": [field.default]
        for name, field in Settings.model_fields.items()
        if isinstance(field.default, int | float) and name != "pool_cache_mb"
    }
    assert stated == settings | {what: constants(source) for what, source in SOURCES.items()}
