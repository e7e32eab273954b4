import io
from dataclasses import replace

import numpy as np
import pytest
from tests.support.talker import RATE, talk, ways

from caterpillar.errors import InvalidInputError, UnreadableFileError
from caterpillar.speech.acoustic.evaluation import boundary_errors, edit_distance
from caterpillar.speech.acoustic.features import read_speech, speech_frames
from caterpillar.speech.acoustic.forced import align_phones, force_align, prepare
from caterpillar.speech.acoustic.recognition import recognise
from caterpillar.speech.acoustic.segments import Segment
from caterpillar.speech.acoustic.storage import model_from_bytes, model_to_bytes
from caterpillar.speech.acoustic.suspects import find_suspects
from caterpillar.speech.acoustic.teaching import teach
from caterpillar.speech.acoustic.training import join_pauses, train_on_labels
from caterpillar.speech.voice.label_files import read_speech_labels


def heard(seed, word_count):
    samples, text, segments = talk(seed, word_count)
    return speech_frames(samples), ways(text), segments


def names(segments):
    return [each.phone for each in segments]


def share_within_25_ms(pairs):
    errors = np.concatenate([boundary_errors(given, found, "_") for given, found in pairs])
    return np.mean(np.abs(errors) <= 0.025)


@pytest.fixture(scope="module")
def lessons():
    return [heard(seed, 8) for seed in range(20)]


@pytest.fixture(scope="module")
def model(lessons):
    trained = train_on_labels([(frames, segments) for frames, _, segments in lessons], "_")
    return model_from_bytes(model_to_bytes(trained))


def test_the_measures_on_known_cases():
    assert edit_distance("kitten", list("sitting")) == 3
    assert edit_distance("abc", []) == 3
    given = [Segment("a", 0, 1), Segment("b", 1, 2), Segment("_", 2, 3)]
    found = [Segment("a", 0, 1.5), Segment("c", 1.5, 1.75), Segment("_", 1.75, 3)]
    assert boundary_errors(given, found, "_") == [0, 0.5, -0.25]


@pytest.mark.parametrize("word_count", [10, 130], ids=["a sentence", "several windows"])
def test_alignment_finds_the_pauses_the_pronunciations_and_the_times(model, word_count):
    frames, words, given = heard(100, word_count)
    found = force_align(model, frames, [[("S", "A", "S"), *word] for word in words])
    assert names(found) == names(given)
    assert {each.pronunciation for each in found if each.word is not None} == {1}
    assert {each.word for each in found} == {None, *range(word_count)}
    assert [each.start for each in found] == [0, *(each.end for each in found[:-1])]
    assert share_within_25_ms([(given, found)]) > 0.95


def test_an_unknown_phone_is_placed_between_its_neighbours_without_confidence(model):
    frames, _, given = heard(101, 6)
    found = align_phones(model, frames, [*names(given[:2]), "Z", *names(given[3:])])
    assert found[2].start == pytest.approx(given[2].start, abs=0.04)
    assert found[2].confidence < 0.1 < found[1].confidence


def test_too_many_words_are_refused(model):
    with pytest.raises(InvalidInputError, match="The transcript needs"):
        force_align(model, speech_frames(np.zeros(1, np.float32)), ways("see"))
    with pytest.raises(InvalidInputError, match=r"The transcript needs|ends before"):
        force_align(model, heard(102, 100)[0], ways("moon " * 900))


def test_recognition_hears_the_phones(model):
    frames, _, given = heard(103, 20)
    found = recognise(model, frames)
    assert edit_distance(names(given), names(found)) <= 1
    assert share_within_25_ms([(given, found)]) > 0.9


def test_a_wrong_phone_and_a_late_boundary_are_suspect(model):
    samples, _, labels = talk(104, 8, pace=2.5)
    frames, right, late = speech_frames(samples), labels[2].phone, labels[9].start + 0.1
    assert not find_suspects(model, frames, labels)
    labels[2] = replace(labels[2], phone="s")
    labels[8:10] = replace(labels[8], end=late), replace(labels[9], start=late)
    found = {each.index: each for each in find_suspects(model, frames, labels)}
    assert (found[2].reason, found[2].heard) == ("phone", right)
    assert found[9].shift == pytest.approx(-0.1, abs=0.025)


def test_words_alone_teach_unless_they_are_too_few_or_the_sound_is_silent(lessons):
    utterances = {n: prepare(frames, words, "_") for n, (frames, words, _) in enumerate(lessons)}
    taught = teach([], utterances)
    pairs = [(given, force_align(taught.model, frames, words)) for frames, words, given in lessons]
    assert share_within_25_ms(pairs) > 0.85
    assert "labels are rough" in taught.warnings[0]
    with pytest.raises(InvalidInputError, match="too little speech"):
        teach([], {0: utterances[0]})
    with pytest.raises(InvalidInputError, match="silent"):
        prepare(speech_frames(np.zeros(RATE, np.float32)), ways("see"), "_")


def test_damaged_data_is_refused(model):
    data = model_to_bytes(model)
    pickled = io.BytesIO()
    np.savez(pickled, phones=np.array([{}], object))
    changes = [{"covariances": -model.covariances}, {"means": model.means * np.nan}]
    changes += [{"stays": model.stays[1:]}, {"bigram": 0 * model.bigram}]
    spoilt = [model_to_bytes(replace(model, **change)) for change in changes]
    for bad in [b"", b"{}", data[:-100], data[:200] + data[300:], pickled.getvalue(), *spoilt]:
        with pytest.raises(UnreadableFileError):
            model_from_bytes(bad)


def test_real_speech_that_was_held_out(test_data):
    folder, recordings = test_data / "speech" / "cmu_arctic_slt", []
    for path in sorted((folder / "lab").iterdir())[:130]:
        phones = read_speech_labels(path.read_bytes(), 0).phones
        labels = join_pauses([Segment(p.phone, p.start, p.end) for p in phones], "_")
        recordings.append((speech_frames(read_speech(folder / f"audio/{path.stem}.flac")), labels))
    model, held_out = train_on_labels(recordings[10:], "_"), recordings[:10]
    pairs = [(given, align_phones(model, frames, names(given))) for frames, given in held_out]
    assert share_within_25_ms(pairs) >= 0.8
    wrong = sum(edit_distance(names(given), names(recognise(model, f))) for f, given in held_out)
    assert wrong / sum(len(given) for _, given in held_out) <= 0.4
