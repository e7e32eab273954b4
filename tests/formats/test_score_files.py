"""Scores written by other programs."""

import csv
import io
import re

import mido
import pytest

from caterpillar.errors import UnreadableFileError
from caterpillar.formats.scores import read_score, write_midi

SCALE = [60, 62, 64, 65, 67, 69, 71, 72]
PIECES = [
    "estimated_violin_john-garner_bwv1002_mov6",
    "estimated_violin_john-garner_bwv1002_mov7",
    "estimated_violin_john-garner_bwv1002_mov8",
    "estimated_violin_minji-kim_bwv1003_mov4",
    "mozart_k265_var1",
]


@pytest.fixture
def read(test_data):
    def read(prefix):
        (path,) = (test_data / "formats").glob(f"*/{prefix}*")
        return read_score(path.read_bytes())

    return read


def column(score, name):
    return [getattr(note, name) for note in score.notes]


def mido_onsets(data):
    time, onsets = 0, []
    for message in mido.MidiFile(file=io.BytesIO(data)):
        time += message.time
        if message.type == "note_on" and message.velocity:
            onsets.append((message.note, time, message.velocity))
    return sorted(onsets)


def assert_same_onsets(score, data):
    ours = sorted((note.pitch, note.start, note.velocity) for note in score.notes)
    for mine, theirs in zip(ours, mido_onsets(data), strict=True):
        assert mine == pytest.approx(theirs, abs=1e-3)


@pytest.mark.parametrize("piece", PIECES)
def test_scores_unfold_to_the_notes_that_were_played(test_data, piece):
    folder = test_data / "alignment" / piece
    played = sorted(
        (
            round(float(row["score_onset_beats"]), 2),
            int(row["midi_pitch"]),
            round(float(row["score_offset_beats"]), 2),
        )
        for row in csv.DictReader((folder / "notes.csv").read_text().splitlines())
    )
    paths = list(folder.glob("score*"))
    assert len(paths) == 2
    for path in paths:
        notes = read_score(path.read_bytes()).notes
        assert (
            sorted((round(n.start_beat, 2), n.pitch, round(n.end_beat, 2)) for n in notes) == played
        )


def test_midi_files_agree_with_mido_and_survive_writing(test_data):
    paths = [*test_data.glob("formats/midi/*"), *test_data.glob("alignment/*/*.mid")]
    assert len(paths) >= 20
    for path in paths:
        if "type-2" not in path.name and "sysex" not in path.name:
            score = read_score(path.read_bytes())
            assert_same_onsets(score, path.read_bytes())
            assert_same_onsets(score, write_midi(score))


@pytest.mark.parametrize(
    "name", ["c-major", "running-status-meta", "running-status-sysex", "smpte", "vlq"]
)
def test_scales(read, name):
    score = read(f"test-{name}")
    assert column(score, "pitch") == SCALE
    assert column(score, "end") == pytest.approx([0.5 * n for n in range(1, 9)])


@pytest.mark.parametrize(("name", "beats"), [("smpte_25", 4), ("tempo_change", 3)])
def test_midi_time(read, name, beats):
    score = read(name)
    assert [(n.pitch, n.start, n.end) for n in score.notes] == [
        (60, 0, 0.5),
        (62, 0.5, 1),
        (64, 1, 2),
    ]
    assert score.notes[-1].end_beat == beats


def test_type_2_is_refused(read):
    with pytest.raises(UnreadableFileError, match="type 2"):
        read("test-2-tracks-type-2")


def test_pedal_and_karaoke_are_read_and_written(read):
    damper, song = read("test-control-40"), read("test-karaoke")
    assert column(damper, "pedal_seconds")[:4] == [0] * 4
    assert column(damper, "end_with_pedal")[4:] == [7.5] * 4
    assert column(song, "lyric")[:6] == ["Ma", "ry", "was", "a", "lit", "tle"]
    assert read_score(write_midi(damper)).notes == damper.notes
    assert column(read_score(write_midi(song)), "lyric") == column(song, "lyric")


@pytest.mark.parametrize(
    ("name", "count", "parts", "first_pitches", "beats"),
    [
        ("01a", 110, 1, [43, 45, 47], 110),
        ("03aa", 25, 1, [72], 54),
        ("21a", 2, 1, [65, 69], 1),
        ("23a", 31, 1, SCALE, 16),
        ("24a", 28, 1, [74, 72, 76, 74, 72], 12),
        ("31c", 12, 1, [72], 12),
        ("33b", 1, 1, [65], 8),
        ("41a", 4, 4, [60, 64, 67, 71], 1),
        ("42a", 12, 1, [72, 76, 71, 74], 8),
        ("45b", 5, 1, [72], 20),
        ("46d", 8, 1, [64, 64, 65], 7.5),
        ("61a", 11, 1, [69], 12),
        ("72a", 24, 3, sorted(SCALE * 3), 8),
        ("90a", 4, 1, [61] * 4, 4),
        ("mozart_k265_6", 634, 1, [48, 64, 67, 72], 96),
    ],
)
def test_musicxml_suite(read, name, count, parts, first_pitches, beats):
    score = read(name)
    assert (len(score.notes), len(score.parts)) == (count, parts)
    assert column(score, "pitch")[: len(first_pitches)] == first_pitches
    assert max(column(score, "end_beat")) == beats
    assert all(note.end > note.start for note in score.notes)
    assert_same_onsets(score, write_midi(score))


def test_musicxml_details(read):
    assert read("31c").notes[0].end == pytest.approx(60 / 150)
    assert column(read("23a"), "start_beat")[:4] == pytest.approx([0, 2 / 3, 4 / 3, 2])
    assert list(filter(None, column(read("61a"), "lyric")))[:4] == ["Tra", "la", "li", "Ja!"]
    assert "accent" in sum(column(read("42a"), "articulations"), ())
    graces = [note for note in read("24a").notes if note.is_grace]
    assert len(graces) == 15
    assert all(note.start_beat == note.end_beat for note in graces)


def test_a_score_of_rests_is_refused_and_its_repeat_counts(test_data):
    data = (test_data / "formats/musicxml/45a-SimpleRepeat.xml").read_bytes()
    with pytest.raises(UnreadableFileError, match="no notes"):
        read_score(data)
    sounding = re.sub(rb"<rest[^>]*/>", b"<pitch><step>C</step><octave>4</octave></pitch>", data)
    assert column(read_score(sounding), "start_beat") == [0, 4, 8, 12, 16, 20]
