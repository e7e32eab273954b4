import io

import numpy as np
import pytest
import soundfile
from tests.support.calls import add, failure, problem, request_synthesis, synthesise, units
from tests.support.sounds import RATE, glide, hits, level_db, noise, peak_hertz, tone


@pytest.fixture(scope="module")
def tones(server):
    for hertz in (220, 330, 440, 660):
        add(server, f"{hertz}.wav", tone(hertz, 1.0, 0.1), "tones")
    return "tones"


def test_the_result_has_the_targets_pitches_levels_and_silence(server, tones):
    target = np.concatenate([tone(330, 0.5, 0.5), np.zeros(RATE // 2), tone(660, 0.5, 0.02)])
    result = synthesise(server, target, tones)
    assert len(result.samples) == len(target)
    for seconds, hertz in ((0.1, 330), (1.1, 660)):
        part = slice(round(seconds * RATE), round((seconds + 0.3) * RATE))
        assert peak_hertz(result.samples[part], RATE) == pytest.approx(hertz, rel=0.03)
        assert level_db(result.samples[part]) == pytest.approx(level_db(target[part]), abs=1)
    assert not result.samples[round(0.57 * RATE) : round(0.93 * RATE)].any()
    costs = sum(unit["target_cost"] + unit["join_cost"] for unit in result.units)
    assert result.report["total_cost"] == pytest.approx(costs)


@pytest.mark.parametrize("segment", ["grain", "grain:length=0.1,hop=0.05", "onset", "file"])
def test_a_target_in_the_corpus_comes_back_as_itself(server, corpus, segment):
    own = 0.5 * hits([0, 0.31, 0.55], 1.0) + glide(200, 900)
    add(server, "own.wav", own, corpus, segment=segment)
    add(
        server,
        "other.wav",
        0.5 * hits([0.1, 0.4], 1.0, 5) + glide(900, 200),
        corpus,
        segment=segment,
    )
    result = synthesise(server, own, corpus)
    assert {unit["sound"] for unit in result.units} == {"own.wav"}
    assert all(unit["source_start"] == unit["start"] for unit in result.units)
    assert not any(unit["join_cost"] for unit in result.units)
    assert level_db(result.samples[:, 0] - own) < level_db(own) - 60


def test_the_same_request_gives_the_same_result_whatever_the_order_of_adding(server, corpus):
    # Each grain of these tones is the same, so ties are everywhere.
    sounds = {f"{n}.wav": tone(RATE / 2048 * n, 0.6) for n in (10, 14, 19)}
    for name in sounds:
        add(server, name, sounds[name], corpus)
    for name in reversed(sounds):
        add(server, f"again-{name}", sounds[name], f"{corpus}b")
    first, second = (synthesise(server, glide(200, 420), name) for name in (corpus, f"{corpus}b"))
    assert np.array_equal(first.samples, second.samples)
    assert first.report["total_cost"] == second.report["total_cost"]


def test_mixed_rates_keep_their_pitch_and_mono_sits_in_the_centre(server, corpus):
    add(server, "slow.wav", tone(300, 1, rate=22050), corpus, rate=22050)
    left_only = np.column_stack([tone(1200, 1, rate=48000), np.zeros(48000)])
    add(server, "left.wav", left_only, corpus, rate=48000)
    result = synthesise(server, np.concatenate([tone(300, 0.5, 0.1), tone(1200, 0.5, 0.1)]), corpus)
    assert (result.rate, result.samples.shape) == (48000, (48000, 2))
    low, high = result.samples[4800:19200], result.samples[28800:43200]
    assert peak_hertz(low, 48000) == pytest.approx(300, rel=0.03)
    assert peak_hertz(high, 48000) == pytest.approx(1200, rel=0.03)
    assert np.array_equal(low[:, 0], low[:, 1])
    assert not high[:, 1].any()


def test_gain_has_a_ceiling(server, corpus):
    add(server, "faint.wav", noise(1, 1e-4), corpus)
    result = synthesise(server, noise(0.5, 0.1, seed=1), corpus, transform={"max_gain_db": 24})
    assert {unit["gain_db"] for unit in result.units} == {24}
    assert level_db(result.samples) == pytest.approx(-80 + 24, abs=1)
    assert "max_gain_db" in result.report["warnings"][0]


def test_nothing_clips(server, corpus):
    add(server, "peaky.wav", noise(1, 0.2), corpus)
    result = synthesise(server, np.sign(tone(200)) * 0.95, corpus)
    assert 0.9 < np.abs(result.samples).max() < 1


def test_longer_units_are_shortened(server, corpus):
    add(server, "long.wav", tone(300, 2), corpus, segment="file")
    result = synthesise(server, hits([0, 0.25, 0.5], 0.75), corpus)
    assert [unit["duration"] for unit in result.units] == pytest.approx([0.25] * 3, abs=0.02)
    assert {unit["unit"] for unit in result.units} == {units(server, corpus=corpus)[0]["id"]}


def test_a_silent_target_gives_silence(server, tones):
    result = synthesise(server, np.zeros(RATE // 4), tones)
    assert (result.units, len(result.samples), result.samples.any()) == ([], RATE // 4, False)


def test_the_recipe_is_stored_whole_and_obeyed(server, tones):
    result = synthesise(server, tone(220), tones, filters=["f0>400"], join={"weight": 2})
    assert not {unit["sound"] for unit in result.units} & {"220.wav", "330.wav"}
    recipe = result.report["recipe"]
    assert (recipe["corpus"], recipe["join"]["weight"]) == (tones, 2)
    assert recipe["join"]["features"]
    assert np.array_equal(synthesise(server, tone(220), None, **recipe).samples, result.samples)


@pytest.mark.parametrize("format_", ["wav", "flac", "ogg"])
def test_audio_comes_in_formats_and_ranges(server, tones, format_):
    result = synthesise(server, tone(440), tones)
    url = f"/v1/syntheses/{result.report['id']}/audio?format={format_}"
    whole = server.http.get(url).content
    assert soundfile.info(io.BytesIO(whole)).format.lower() == format_
    part = server.http.get(url, headers={"Range": "bytes=200-299"})
    assert (part.status_code, part.content) == (206, whole[200:300])


def test_filters_that_leave_nothing_say_which_removed_how_many(server, tones):
    error = failure(server, tone(220), tones, filters=["sound!=220.wav", "f0<100"])
    assert "88 units: 'sound!=220.wav' removed 22, 'f0<100' removed 66" in error["detail"]


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"weights": {"f00": 1}}, "f00"),
        ({"weights": {"f0": -1}}, "weights.f0"),
        ({"wieghts": {}}, "wieghts"),
        ({"target": {"segment": "beats"}}, "beats"),
    ],
)
def test_a_bad_recipe_is_refused_at_once(server, tones, recipe, cause):
    assert cause in problem(request_synthesis(server, tone(220), tones, **recipe), 422)["detail"]


def test_an_unreadable_target_is_refused_at_once(server):
    problem(server.http.post("/v1/targets", files={"file": ("t.wav", b"\0\1\2" * 99)}), 422)
