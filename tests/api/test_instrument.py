import numpy as np
import pytest
from tests.support.calls import (
    add,
    failure,
    finished,
    ok,
    problem,
    request_synthesis,
    result_of,
    synthesise,
    units,
)
from tests.support.instruments import RATE, in_a_row, legato, levels, note, pitch_between
from tests.support.scores import midi_of, musicxml, xml_note
from tests.support.sounds import noise, wav

PHRASE = [60, 64, 67, 65, 62, 69, 72, 71]


def add_with_score(server, corpus, played, written):
    files = {
        "file": (f"{corpus}.wav", wav(legato(played), RATE)),
        "score": ("score.mid", midi_of(*written)),
    }
    finished(
        server, ok(server.http.post("/v1/sounds", files=files, data={"corpus": corpus}))["job"]
    )
    return corpus


def add_note(server, corpus, name, samples, **fields):
    add(server, name, samples, corpus, rate=RATE, **{"segment": "file", **fields})


@pytest.fixture(scope="module")
def phrase(server):
    return add_with_score(server, "recorded_phrase", PHRASE, in_a_row(PHRASE))


@pytest.fixture(scope="module")
def single_notes(server):
    for pitch in (60, 64.3, 67):
        add_note(server, "single_notes", f"{pitch}.wav", note(pitch, before=0.3, after=0.4))
    add_note(server, "single_notes", "breath.wav", noise(0.1, rate=RATE))
    return "single_notes"


def play(server, notes, corpus, **recipe):
    return synthesise(server, midi_of(*notes), corpus, **recipe)


def types(result):
    return [unit["type"] for unit in result.units]


def assert_plays(result, notes):
    for start, end, pitch in notes:
        heard = pitch_between(result.samples, result.rate, start + 0.03, end - 0.03)
        assert heard == pytest.approx(pitch, abs=0.1)
        assert levels(result.samples, result.rate, start + 0.01, end - 0.01).min() > -26


@pytest.mark.parametrize("seconds", [0.15, 1.5])
def test_recorded_transitions_are_played_as_dinotes(server, phrase, seconds):
    notes = in_a_row([64, 67, 65], seconds)
    result = play(server, notes, phrase)
    assert result.report["preset"] == "instrument"
    assert types(result) == ["seminote", *["dinote"] * 4, "seminote"]
    assert [unit["half"] for unit in result.units] == ["opening", "closing"] * 3
    labels = {
        unit["id"]: unit["values"]["label"] for unit in units(server, corpus=phrase, fields="label")
    }
    assert [labels[unit["unit"]] for unit in result.units[1:5]] == ["E4-G4"] * 2 + ["G4-F4"] * 2
    assert_plays(result, notes)


def test_a_transition_is_transposed_a_little_or_else_made_of_whole_notes(server, phrase):
    near, absent = in_a_row([63, 70]), in_a_row([72, 60])
    result = play(server, near, phrase)
    assert types(result) == ["seminote", "dinote", "dinote", "seminote"]
    assert [unit["transposition"] for unit in result.units] == pytest.approx([1] * 4, abs=0.05)
    assert_plays(result, near)
    result = play(server, absent, phrase)
    assert types(result) == ["note", "note"]
    assert_plays(result, absent)


def test_a_tiny_gap_is_bridged_and_a_rest_is_not(server, phrase):
    result = play(server, [(0, 0.28, 64), (0.3, 0.6, 67), (0.9, 1.2, 65)], phrase)
    assert types(result) == ["seminote", "dinote", "dinote", "seminote", "note"]
    assert levels(result.samples, result.rate, 0.66, 0.86).max() < -100


def test_dinotes_with_a_slide_or_a_stray_pitch_fail_the_filters(server, corpus):
    slide, stray = [64] * 8 + [65, 66], [65] * 8 + [68, 65]
    add_with_score(
        server, corpus, [60, slide, 67, stray, 62, 69], in_a_row([60, 64, 67, 65, 62, 69])
    )
    for pair in ([64, 67], [65, 62]):
        loose = {"penalties": {}, "transform": {"max_transposition": 0.5}}
        assert "dinote" not in types(play(server, in_a_row(pair), corpus, **loose))
    unfiltered = play(server, in_a_row([64, 67]), corpus, **loose, halves={"bridge_filters": []})
    assert "dinote" in types(unfiltered)


def test_a_note_is_tuned_by_what_was_played_not_by_what_was_written(server, corpus):
    add_with_score(server, corpus, [60, 63.2, 69, 74, 55], in_a_row([60, 64, 69, 74, 55]))
    assert_plays(play(server, [(0, 0.5, 64)], corpus), [(0, 0.5, 64)])


def test_chords_are_voices(server, phrase):
    result = play(server, [(0, 1, 60), (0, 1, 64), (0, 1, 67)], phrase)
    assert sorted(unit["layer"] for unit in result.units) == [0, 1, 2]
    spectrum = np.abs(np.fft.rfft(result.samples[: result.rate, 0] * np.hanning(result.rate)))
    for hertz in (262, 330, 392):
        assert spectrum[hertz] > spectrum.max() / 2


def test_a_revision_keeps_bans_and_forces_dinotes_and_notes(server, phrase):
    def revise(parent, **body):
        path = f"/v1/syntheses/{parent.report['id']}/revisions"
        return result_of(server, server.http.post(path, json=body))

    first = play(server, in_a_row([64, 67, 60]), phrase)
    assert types(first) == ["seminote", "dinote", "dinote", "seminote", "note"]
    dinote = first.units[1]["unit"]
    kept = revise(first, redo=[], recipe={"search": {"variation": 10}})
    assert np.array_equal(kept.samples, first.samples)
    banned = revise(first, ban=[dinote])
    assert dinote not in [unit["unit"] for unit in banned.units]
    assert_plays(banned, in_a_row([64, 67, 60]))
    forced = revise(banned, force=[{"time": 0.29, "unit": dinote}])
    assert [unit["unit"] for unit in forced.units].count(dinote) == 2


def test_single_notes_are_tuned_trimmed_and_held(server, single_notes):
    notes = [(0, 0.2, 64), (0.2, 4, 61), (4, 4.3, 67)]
    result = play(server, notes, single_notes)
    assert [unit["sound"] for unit in result.units] == ["64.3.wav", "60.wav", "67.wav"]
    assert result.report["warnings"] == []
    assert_plays(result, notes)


def test_halves_and_single_notes_play_together(server, phrase, corpus):
    add_note(server, corpus, "low.wav", note(48, before=0.2))
    notes = in_a_row([48, 64, 67])
    result = play(server, notes, f"{phrase} + {corpus}")
    assert types(result) == ["whole", "seminote", "dinote", "dinote", "seminote"]
    assert_plays(result, notes)


def test_grains_play_a_score(server, corpus):
    add_note(server, corpus, "phrase.wav", legato(PHRASE), segment="grain")
    notes = [(0, 0.2, 72), (0.2, 1.5, 61), (1.5, 1.8, 65)]
    result = play(server, notes, corpus)
    assert set(types(result)) == {"grain"}
    assert_plays(result, notes)
    assert "dinote" in types(play(server, in_a_row([64, 67]), corpus, segment="pitch:parts=yes"))


def test_notes_beyond_the_range_sound_and_are_warned_of(server, single_notes):
    result = play(server, [(0, 0.5, 84), (0.5, 1, 110)], single_notes)
    far, missed = result.report["warnings"]
    assert "C6" in far
    assert "17 semitones" in far
    assert "D8" in missed
    assert_plays(result, [(0, 0.5, 84), (0.5, 1, 103)])


def test_dynamics_and_articulation_choose_among_notes(server, corpus):
    add_note(server, corpus, "soft.wav", note(60, level=0.01))
    add_note(server, corpus, "loud.wav", note(60, level=0.1))
    result = play(server, [(0, 0.5, 60, 40), (1, 1.5, 60, 110)], corpus)
    assert [unit["sound"] for unit in result.units] == ["soft.wav", "loud.wav"]
    add_note(server, corpus, "short.wav", note(60, 0.2, 0.03), category="staccato")
    marked = xml_note(more="<notations><articulations><staccato/></articulations></notations>")
    score = musicxml(f"<attributes><divisions>4</divisions></attributes>{marked}{xml_note()}")
    detached, plain = synthesise(server, score, corpus).units
    assert (detached["sound"], detached["duration"]) == ("short.wav", pytest.approx(0.25))
    assert plain["sound"] != "short.wav"


def test_a_penalty_steers_the_choice_and_is_reported(server, single_notes):
    def chosen(price):
        return play(
            server, [(0, 0.3, 60)], single_notes, penalties={"sound=60.wav & level<0": price}
        ).units[0]

    assert (chosen(0.5)["sound"], chosen(0.5)["costs"]["penalties"]) == ("60.wav", 0.5)
    assert chosen(50)["sound"] == "64.3.wav"


def test_mistakes_in_the_recipe_are_named(server, phrase):
    for recipe in (
        {"penalties": {"polyfony>1": 1}},
        {"halves": {"bridge_filters": ["polyfony>1"]}},
    ):
        answer = request_synthesis(server, midi_of((0, 1, 60)), phrase, **recipe)
        assert "polyfony" in problem(answer, 422)["detail"]
    error = failure(server, wav(note(60), RATE), phrase, "instrument", layers={"count": 2})
    assert "layers" in error["detail"]


def test_a_melody_on_saxophone_notes(server, corpus, test_data):
    for pitch in (57, 62, 69):
        (path,) = (test_data / "instrument/alto_sax_notes").glob(f"*_0{pitch}_*")
        add(server, path.name, path.read_bytes(), corpus, segment="file")
    notes = [(0, 0.3, 57), (0.3, 0.6, 63), (0.6, 7.6, 69), (7.6, 8, 62)]
    result = play(server, notes, corpus)
    for start, end, pitch in notes:
        # A saxophone's strongest partial need not be the first.
        partial = 2 ** ((pitch_between(result.samples, result.rate, start, end) - pitch) / 12)
        assert round(partial) in (1, 2, 3, 4)
        assert abs(1200 * np.log2(partial / round(partial))) < 25
    assert levels(result.samples, result.rate, 0, 7.98).min() > -36
