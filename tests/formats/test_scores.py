import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.support.scores import midi_of, musicxml, score_of, xml_note

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.formats.scores import read_score, score_events, write_midi
from caterpillar.selection.score_target import score_document

C, D, E, F, G = map(xml_note, "CDEFG")
OPEN = '<barline><repeat direction="forward"/></barline>'
CLOSE = '<barline><repeat direction="backward"/></barline>'


def ending(numbers, content):
    start, stop = (
        f'<barline><ending number="{numbers}" type="{t}"/></barline>' for t in ("start", "stop")
    )
    return start + content + stop


def sound(name, value="a"):
    return f'<sound {name}="{value}"/>'


def direction(content):
    return f"<direction><direction-type>{content}</direction-type></direction>"


def zipped(content):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("score.xml", content)
    return output.getvalue()


@pytest.mark.parametrize(
    ("measures", "played"),
    [
        ([C + CLOSE, D + CLOSE], "CCDD"),
        ([C, OPEN + D, ending("1, 2", E + CLOSE), ending("3", F), G + CLOSE], "CDEDEDFGG"),
        ([C, ending("1", D + CLOSE), E], "CDCE"),
        ([C + CLOSE, D + sound("fine"), E + sound("dacapo", "yes")], "CCDECD"),
        (
            [C, ending("1", D + CLOSE), ending("2", E + sound("fine")), F + sound("dacapo", "yes")],
            "CDCEFCE",
        ),
        (
            [
                C,
                sound("segno") + D + sound("tocoda"),
                E + sound("dalsegno"),
                sound("coda") + F + CLOSE,
            ],
            "CDEDFF",
        ),
    ],
)
def test_repeats_and_jumps(measures, played):
    notes = read_score(musicxml(*measures)).notes
    assert "".join("C D EF G"[note.pitch - 60] for note in notes) == played


def test_a_repeat_returns_to_its_tempo_and_dynamics_with_the_next_verse():
    words = "".join(
        f'<lyric number="{n}"><text>{t}</text></lyric>' for n, t in ((1, "a"), (2, "b"))
    )
    soft = direction("<dynamics><p/></dynamics>") + sound("tempo", 60)
    notes = read_score(musicxml(xml_note(more=words), soft + D + CLOSE)).notes
    assert [(n.start, n.velocity, n.lyric) for n in notes] == [
        (0, 80, "a"),
        (2, 49, None),
        (6, 80, "b"),
        (8, 49, None),
    ]


def test_signs():
    staccato = "<notations><articulations><accent/><staccato/></articulations></notations>"
    notes = read_score(
        musicxml(
            direction('<pedal type="start"/>')
            + xml_note("C", 1, staccato)
            + xml_note("D", 0)
            + xml_note("E", 3),
            direction('<pedal type="stop"/>') + direction("<words>pizz.</words>") + F,
        )
    ).notes
    assert [n.articulations for n in notes] == [
        ("staccato", "accent"),
        ("grace note",),
        (),
        ("pizzicato",),
    ]
    assert [n.start for n in notes] == pytest.approx([0, 0.5, 0.56, 2])
    assert [n.end_with_pedal for n in notes] == pytest.approx([2, 2, 2, 4])


def test_timewise_and_utf16_and_compressed_scores_read_alike():
    timewise = f'<score-timewise><measure><part id="P1">{C}</part></measure></score-timewise>'
    forms = [timewise.encode(), timewise.encode("utf-16"), zipped(musicxml(C))]
    assert {read_score(form).notes for form in forms} == {read_score(musicxml(C)).notes}


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b'<!DOCTYPE a [<!ENTITY b "c">]>' + musicxml(C + "&b;"), "entities"),
        (lambda: zipped(b" " * (33 << 20)), "more than 32 MB"),
        (lambda: zipped(musicxml(C))[:-30], "cannot be unpacked"),
        (lambda: musicxml(C + CLOSE.replace("/>", ' times="99999999"/>')), "repeats"),
        (lambda: musicxml(C, xml_note("H")), "Measure 2"),
        (lambda: musicxml(C)[:-9], "damaged"),
        (lambda: b"<html/>", "not a MusicXML"),
        (lambda: midi_of((0, 1, 60))[:-3], "cut off"),
        (lambda: b"start,end", "not a score"),
    ],
)
def test_bad_scores_name_their_fault(make, cause):
    with pytest.raises(UnreadableFileError, match=cause):
        read_score(make())


@settings(deadline=None, max_examples=300)
@given(st.booleans(), st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), max_size=4))
def test_damage_gives_a_target_or_an_error_of_ours(is_midi, changes):
    data = bytearray(midi_of((0, 1, 60), (1, 2, 62)) if is_midi else zipped(musicxml(C, D)))
    for place, byte in changes:
        data[place % len(data)] = byte
    with suppress(InvalidInputError):
        assert score_document(read_score(bytes(data))).length > 0


def test_events_fuse_chords_and_legato_and_keep_long_rests():
    score = score_of(
        (0, 0.99, 60), (0.02, 1.02, 64), (1, 1.45, 62), (1.5, 2, 62), (2.5, 4, 48), (3, 3.5, 72)
    )
    assert [(e.start, e.end, e.pitches, e.onsets) for e in score_events(score)] == [
        (0, 1, (60, 64), (0, 1)),
        (1, 1.5, (62,), (2,)),
        (1.5, 2, (62,), (3,)),
        (2, 2.5, (), ()),
        (2.5, 3, (48,), (4,)),
        (3, 3.5, (48, 72), (5,)),
        (3.5, 4, (48,), ()),
    ]


def voices(*notes):
    return [unit.voice for unit in score_document(score_of(*notes)).units]


def test_a_legato_melody_has_one_voice():
    assert voices((0, 0.56, 60), (0.5, 1.1, 67), (1, 1.13, 62), (1.1, 2, 60)) == [0] * 4


def test_the_top_line_has_voice_0_even_if_it_enters_late():
    assert voices((0, 2, 40), (0.5, 1, 72), (1, 2, 74)) == [1, 0, 0]


@settings(deadline=None)
@given(
    st.lists(st.tuples(st.integers(0, 300), st.integers(0, 100), st.integers(0, 127)), min_size=1)
)
def test_every_note_is_kept_in_as_few_voices_as_sound_at_once(notes):
    score = score_of(*((start / 100, (start + length) / 100, key) for start, length, key in notes))
    units = score_document(score).units
    assert sorted(unit.values["midi_pitch"] for unit in units) == sorted(key for *_, key in notes)
    at_once = max(sum(u.start <= unit.start < u.end for u in units) for unit in units)
    assert max(unit.voice for unit in units) + 1 == at_once
    onsets = [index for event in score_events(score) for index in event.onsets]
    assert sorted(onsets) == list(range(len(notes)))


def test_drums_ask_for_a_category_and_no_pitch():
    score = read_score(write_midi(score_of((0, 0, 36), (0.1, 0.1, 38), is_drum=True)))
    kick, snare = score_document(score).units
    assert (kick.end, kick.values["category"], snare.values["category"]) == (0.1, "kick", "snare")
    assert "midi_pitch" not in kick.values
    assert score_events(score) == []
