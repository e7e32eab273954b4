"""Damaged input gives a result or an error of ours, whichever parser meets it.

FUZZ_ROUNDS and FUZZ_SEED make a longer or another run.
"""

import io
import json
import os
import random
import re
import zipfile
from contextlib import closing

import pytest
from tests.support.sounds import tone, wav

from caterpillar.alignment.reference import read_reference
from caterpillar.analysis.segmentation import parse_segmentation
from caterpillar.audio.decode import read_audio
from caterpillar.audio.encode import encode
from caterpillar.audio.inspection import damage_warnings
from caterpillar.audio.types import Audio
from caterpillar.errors import InvalidInputError
from caterpillar.formats.bundles.archive import BundleFile
from caterpillar.formats.labels import Label, read_labels, write_labels
from caterpillar.formats.sdif import Document, Frame, Matrix, read_sdif, write_sdif
from caterpillar.formats.sdif.selection import parse_selection
from caterpillar.formats.transcripts import read_transcript_table
from caterpillar.selection.corpora import parse_corpus
from caterpillar.selection.filters import parse_filter
from caterpillar.sequence.alphabet import Alphabet, Aspect
from caterpillar.services.descriptors import read_descriptors
from caterpillar.services.own_values.files import Reading, read_entries
from caterpillar.services.target_documents import load_vocabulary, read_document
from caterpillar.speech.tagging import files as tagged
from caterpillar.speech.tagging.counts import TaggerSettings
from caterpillar.speech.text.dictionary import Dictionary
from caterpillar.speech.text.dictionary_files import read_dictionary
from caterpillar.speech.text.reading import read_text
from caterpillar.speech.voice.label_files import read_speech_labels

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "150"))
SEED = os.environ.get("FUZZ_SEED", "0")

NUMBERS = [b"", b"0", b"-1", b"1e308", b"1e999", b"1e-320", b"nan", b"9" * 400]
NUMBERS += [text.encode() for text in ("²", "٣", "1,5", "null", "true", "[]", "{}", '"a"')]
PIECES = [bytes([sign]) for sign in b"\0\t\n\r \"'\\/,;:.|&#()[]{}<>=~*?-_"]
PIECES += [*NUMBERS, b"\xff\xff\xff\xff", b"\x7f\xf8\0\0", b"\x7f\xff\xff\xff", b"\0\0\0\0"]
PIECES += [text.encode() for text in ("\ufeff", "\u2028", "\u0301", "\x85", "İ", "ß", "音", "🎵")]

LABELS = [Label(0, 0.5, "café"), Label(0.5, 0.5, ""), Label(1, 2.25, 'a, "b"')]
GRID = (
    'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n1\n<exists>\n2\n'
    '"IntervalTier"\n"phones"\n0\n1\n2\n0\n0.5\n"SH"\n0.5\n1\n"UW1"\n'
    '"TextTier"\n"marks"\n0\n1\n1\n0.5\n"x"\n'
)
LABEL_FILES = [
    *(write_labels(LABELS, kind) for kind in ("audacity", "csv", "sdif")),
    GRID,
    "#\n0.1 125 pau\n0.2 125 sh\n",
    "0 1000000 sil\n1000000 2000000 k-ae+t\n",
    "sep=;\nTitle\nOnset (ms);Duration;Name\n1,5;0:02,5;a\n",
]
SCORE = """<score-partwise><part-list><score-part id="a"/></part-list><part id="a"><measure>
<attributes><divisions>2</divisions><time><beats>3</beats><beat-type>4</beat-type></time>
<transpose><chromatic>-2</chromatic></transpose></attributes><sound tempo="90" dynamics="80"/>
<note><pitch><step>C</step><alter>1</alter><octave>4</octave></pitch><duration>2</duration>
<tie type="start"/></note><backup><duration>1</duration></backup><note><rest/><duration>2</duration>
</note><barline><ending number="1" type="stop"/><repeat direction="backward" times="2"/></barline>
</measure></part></score-partwise>"""
MIDI = b"MThd\0\0\0\6\0\1\0\1\0\x60MTrk\0\0\0\x17\0\xff\x51\3\7\xa1\x20\0\xb0\x40\x7f"
MIDI += b"\0\x90\x3c\x40\x60\x80\x3c\0\0\xff\x2f\0"
MANIFEST = {"format": "caterpillar-bundle", "format_version": 1, "name": "a", "description": ""}
MANIFEST |= {"categories": [], "descriptors": [], "models": [], "sounds": []}


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


SAMPLES = {
    "labels": LABEL_FILES,
    "speech labels": LABEL_FILES[3:6],
    "sdif": [write_labels(LABELS, "sdif")],
    "sdif selection": ["#0-2,5:1TRC/1TRC.1-3,Frequency_2@0.5-1"],
    "score": [SCORE, MIDI, zipped("score.xml", SCORE)],
    "target": [
        "start,end,f0,mfcc[2],voice,filters\n0,0.5,C#4,1.5,1,level>-20 & sound~a\n0.5,1,null,,0,\n",
        "time level\n0 -20\n1 -6\n",
        '{"units": [{"start": 0, "end": 1, "values": {"f0": 220}}], "curves": {"level": [[0, 1]]}}',
        '[{"time": 0, "f0": 220, "mfcc": [1, 2]}, {"time": 1, "f0": 330}]',
        '[{"duration": 1, "voice": 0, "filters": ["f0>1"], "values": {"f0": 220}}]',
    ],
    "values": [
        "sound,start,end,f0\na.wav,0,1,220\n",
        "0 220\n1 330;\n",
        '{"cols": 1, "data": {"12": [220]}}',
        '[{"id": 3, "f0": 1}, [0, 1, 220]]',
        write_sdif(Document([Frame("1FQ0", t, [Matrix.row("1FQ0", 220)]) for t in (0, 1)])),
    ],
    "reference": ["score_time,midi_pitch,start\n0,60,0.1\n0.5,62,\n"],
    "filter": ["f0.mean>=220", 'sound~"a|b"|c', "mfcc[2].slope!=null|1", "type=note|dinote"],
    "corpus": ['(strings + a-b) & "x ""y""" - sound:"take 1.wav" | category:bowed'],
    "segmentation": ["grain:length=0.1,hop=0.05", "labels:tier=2", "onset"],
    "transcripts": ['file,text\na,"No, Tom."\n', 'a\tNo\nb|N.|No\n( c "No" )\nd,"No"\ne No\n'],
    "dictionary": [
        "shoe(2)  SH UW1\ndove(VERB) [dove] D OW1 V\n",
        "shoe\t/\u02c8ʃu/, /ʃi/\nchat\t0.9\tʃa\n",
        'phones,word\n"S ""u",shoe\nl a k,lac\n',
    ],
    "tagged text": [
        "# newdoc\n1-2\tdu\t_\t_\t_\t_\t_\t_\t_\t_\n1\tde\tde\tADP\tP\tA=b\t2\tcase\t_\t_\n"
        "2\tle\tle\tDET\tD\t_\t0\troot\t_\t_\n",
        "A/DET dog/NOUN:sg ./.\n",
        "A\tDET\ndog\tNOUN\n",
    ],
    "text": ["Dr. Lee paid $12.50 on 3 May 1999 at 4:05 pm, 2nd of 1/2 km. /h @ ? | l oU/ 5%"],
    "symbols": ["C#4 60 ? Bb3"],
    "bundle": [zipped("manifest.json", json.dumps(MANIFEST))],
    "audio": [
        wav(tone(300, 0.002)),
        *(encode(Audio(tone(300, 0.01)[:, None].astype("f4"), 44100), k) for k in ("flac", "ogg")),
    ],
}


@pytest.fixture(scope="module")
def readers(module_context, tmp_path_factory):
    vocabulary, path = load_vocabulary(module_context), tmp_path_factory.mktemp("fuzz") / "blob"
    with module_context.engine.connect() as connection:
        known = read_descriptors(connection)

    def typed(parse):
        return lambda data: parse(data.decode(errors="replace"))

    def bundle(data):
        path.write_bytes(data)
        with closing(BundleFile(path)) as opened:
            opened.manifest()

    def audio(data):
        path.write_bytes(data)
        read_audio(path)
        damage_warnings(path)

    def retagged(data):
        document = tagged.read_document(data, TaggerSettings())
        document.with_tags(["X"] * len(sentence.words) for sentence in document.sentences)

    return {
        "labels": read_labels,
        "speech labels": lambda data: read_speech_labels(data, 1),
        "sdif": read_sdif,
        "sdif selection": typed(parse_selection),
        "score": lambda data: read_document(data, vocabulary),
        "target": lambda data: read_document(data, vocabulary),
        "values": lambda data: read_entries(data, Reading(known, known["f0"], "a.wav")),
        "reference": read_reference,
        "filter": typed(lambda text: parse_filter(text, vocabulary.descriptors)),
        "corpus": typed(parse_corpus),
        "segmentation": typed(parse_segmentation),
        "transcripts": read_transcript_table,
        "dictionary": lambda data: Dictionary.of(read_dictionary(data)),
        "tagged text": retagged,
        "text": typed(read_text),
        "symbols": typed(
            Alphabet(name="chord", aspects=[Aspect(feature="midi_pitch", kind="chord")]).read
        ),
        "bundle": bundle,
        "audio": audio,
    }


def mutated(data, chance):
    for _ in range(chance.choice((1, 1, 2, 4))):
        start = chance.randrange(len(data) + 1)
        end, piece = start + chance.choice((0, 1, 1, 4, 20)), chance.choice(PIECES)
        match chance.randrange(6):
            case 0 if numbers := list(re.finditer(rb"[0-9.]+", data)):
                (start, end), piece = chance.choice(numbers).span(), chance.choice(NUMBERS)
            case 1:
                end, piece = start + 1, chance.randbytes(1)
            case 2:
                end = start + len(piece)
            case 3:
                piece = data[start:end] * chance.choice((0, 2, 50))
            case 5 if chance.random() < 0.05:
                piece = b"9" * 4400  # More digits than int() takes.
            case 4 if chance.random() < 0.3:
                end, piece = len(data), b""
        data = data[:start] + piece + data[end:]
    return data


@pytest.mark.parametrize("kind", SAMPLES)
def test_only_our_own_errors_come_out(readers, kind):
    samples = [item.encode() if isinstance(item, str) else item for item in SAMPLES[kind]]
    for sample in samples:
        readers[kind](sample)
    chance, crashes = random.Random(f"{SEED} {kind}"), {}
    for _ in range(ROUNDS):
        data = mutated(chance.choice(samples), chance)
        try:
            readers[kind](data)
        except InvalidInputError:
            pass
        except Exception as error:
            crashes.setdefault(repr(error)[:50], re.sub(rb"9{20,}", b"9...", data)[:600])
    assert not crashes, "\n".join(f"{error}: {data}" for error, data in crashes.items())
