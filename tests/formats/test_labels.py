import re
import struct

import pytest
from tests.support.sounds import tone, wav

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.labels import Label, read_labels, write_labels

TWO = [Label(0, 0.5, "café noir"), Label(0.75, 0.75, "hit")]
SHORT = 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n1\n<exists>\n1\n"IntervalTier"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "0\t0.5\tcafé noir\r\n\\\t100\t900\r\n0.75\t0.75\thit",
        "0,000000\t0,500000\tcafé noir\n0,75\thit\n",
        "0.75,,hit\n0,0.5,café noir\n",
        "Label;End (s);Start (s)\ncafé noir;0,5;0\nhit;;0,75\n",
        "Name\tStart\tDuration\ncafé noir\t0:00.000\t0:00.500\nhit\t0:00.750\t0:00.000\n",
        "start_ms,end_ms,text\n0,500,café noir\n750,750,hit\n",
    ],
)
def test_spellings_of_the_same_labels(text, encoding):
    assert read_labels(text.encode(encoding)) == TWO


@pytest.mark.parametrize("label_format", ["audacity", "csv", "sdif"])
def test_what_is_written_reads_back(label_format):
    assert read_labels(write_labels(TWO, label_format)) == TWO


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no labels"),
        ("Recorded in the kitchen.\n", "no column 'start'"),
        ("0\t1\ta\nsoon\t2\tb\n", "Line 2"),
        ("0\t1\ta\n#REF!\t2\tb\n", "Line 2"),
        ("0\t1\ta\n\t2\tb\n", "Line 2 has an empty cell"),
        ("2\t1\ta\n", "before it starts"),
        ("time,f0,level\n0,220,-3\n", "no column of ends"),
        ("".join(f"0.{n},220\n" for n in range(9)), "end times"),
        (SHORT + '"w"\n0\n1\n2\n0\n0.5\n"a"\n0.5\n', "cut short"),
    ],
)
def test_other_text_is_refused(text, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_labels(text.encode())


def test_wav_cue_points_and_regions():
    def chunk(kind, body):
        return kind + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)

    cues = [struct.pack("<2I4s3I", id, at, b"data", 0, 0, at) for id, at in ((7, 33075), (3, 0))]
    notes = chunk(b"labl", b"\3\0\0\0" + "café noir\0".encode()) + chunk(b"labl", b"\7\0\0\0hit\0")
    notes += chunk(b"ltxt", struct.pack("<2I4s4H", 3, 22050, b"rgn ", 0, 0, 0, 0))
    extra = chunk(b"cue ", b"\2\0\0\0" + b"".join(cues)) + chunk(b"LIST", b"adtl" + notes)
    assert read_labels(wav(tone(200, 1)) + extra) == TWO


def test_real_audacity_files(test_data):
    paths = sorted((test_data / "formats/audacity").iterdir())
    assert len(paths) == 3
    for path in paths:
        rows = re.findall(r"^([\d.]+)\t([\d.]+)\t(\w+)", path.read_text(), re.MULTILINE)
        assert read_labels(path.read_bytes()) == [Label(float(a), float(b), c) for a, b, c in rows]


@pytest.mark.parametrize(
    ("pattern", "files", "count", "first", "last"),
    [
        ("textgrid/bobby_phones*", 2, 13, (0.06469, 0.08439, "B"), "ER0"),
        ("textgrid/bobby_words*", 1, 4, (0.06469, 0.41156, '"""BOBBY"""\nNoun'), "LEDGER\nNoun"),
        ("textgrid/mary*", 2, 14, (0.31542, 0.38527, "m"), "l"),
        ("textgrid/the_north*", 4, 15, (0.06835, 0.08868, "ð"), "n"),
        ("sdif/mrk.sdif", 1, 2, (0.112, 0.811, ""), ""),
        ("sdif/africa.cs.sdif", 1, 58, (0.02418, 0.08387, ""), ""),
    ],
)
def test_real_textgrids_and_markers(test_data, pattern, files, count, first, last):
    read = [read_labels(path.read_bytes()) for path in (test_data / "formats").glob(pattern)]
    assert [len(labels) for labels in read] == [count] * files
    for head, *_, tail in read:
        assert (round(head.start, 5), round(head.end, 5), head.text, tail.text) == (*first, last)


@pytest.mark.parametrize("name", ["mary", "mary_longfile"])
def test_a_tier_is_chosen_by_name_or_number(test_data, name):
    data = (test_data / f"formats/textgrid/{name}.TextGrid").read_bytes()
    assert [label.text for label in read_labels(data, "WORD")] == [
        "mary",
        "rolled",
        "the",
        "barrel",
    ]
    assert [label.end - label.start for label in read_labels(data, "3")] == [0] * 4
    with pytest.raises(InvalidInputError, match="Did you mean 'word'"):
        read_labels(data, "words")
