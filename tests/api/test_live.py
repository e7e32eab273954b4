"""Live synthesis, through a real server's WebSocket."""

import json
from contextlib import ExitStack

import numpy as np
import psycopg2
import pytest
from scipy.signal import butter, sosfilt
from tests.support.calls import add, add_target, ok, synthesise
from tests.support.live import live_session
from tests.support.server import eventually
from tests.support.sounds import RATE, glide, hits, level_db, noise, peak_hertz, tone
from websockets.exceptions import ConnectionClosed

from caterpillar.store.database import to_conninfo

GRAIN = 2048 / RATE
SWEEP = glide(110, 1760, 64 * GRAIN)
MONO = {"output": {"channels": 1}}


@pytest.fixture(scope="module")
def start(server):
    add(server, "live-sweep.wav", SWEEP, "live")
    add(server, "live-noise.wav", noise(8 * GRAIN), "live", category="struck")
    add(server, "live-hits.wav", hits([0.1, 0.4, 0.7], 1), "live-hits", segment="onset")
    return lambda corpus="live", **options: live_session(server.url, corpus, **options)


def hertz(answer):
    return 110 * 16 ** ((answer["source_start"] + GRAIN / 2) / (64 * GRAIN))


def refusal(answer):
    assert answer["type"] == "error", answer
    return answer["problem"]["detail"]


def test_values_choose_units_by_any_feature_or_its_equivalent(start):
    with start(features=["f0"]) as live:
        assert live.ready["unit_count"] == 72
        assert live.ready["ranges"]["f0"] == pytest.approx([112, 1720], rel=0.03)
        first = live.ask({"f0": 440, "level": -30}, tag="a")
        assert (first["tag"], first["sound"], first["start"]) == ("a", "live-sweep.wav", 0)
        assert hertz(first) == pytest.approx(440, rel=0.04)
        assert first["gain_db"] == pytest.approx(-30 - level_db(SWEEP), abs=0.3)
        assert first["target_cost"] == pytest.approx(sum(first["costs"].values()))
        second = live.ask({"note": "A5"})
        assert hertz(second) == pytest.approx(880, rel=0.04)
        assert second["start"] == first["end"] == pytest.approx(GRAIN)
        assert live.ask({"f0": None})["sound"] == "live-noise.wav"
        assert live.ask({"note": 60})["sound"] == "live-sweep.wav"
        assert live.ask({"category": "struck"})["sound"] == "live-noise.wav"
        rest = live.ask({"level": -110}, duration=0.02)
        assert (rest["type"], rest["reason"]) == ("rest", "silence")
        assert live.ask({"f0": 200})["join_cost"] == 0
        live.send("stop")
        assert live.receive() == {"type": "stopped", "time": pytest.approx(6 * GRAIN + 0.02)}


def test_greedy_and_full_lookahead_choose_what_a_synthesis_does(server, start):
    wanted = np.random.default_rng(1).uniform(300, 900, 24).tolist()
    units = [
        {"start": n * GRAIN, "end": (n + 1) * GRAIN, "values": {"f0": f0, "level": -20 - n}}
        for n, f0 in enumerate(wanted)
    ]
    target = add_target(server, json.dumps({"units": units}).encode(), "live.json")
    join = {"features": {"f0": 1, "log_energy": 0.1}, "penalty": 0.1, "repeat_penalty": 0.3}
    recipe, totals = {"join": join, "transform": {"max_transposition": 1}}, []
    for lookahead, solver in ((0, "greedy"), (2, None), (32, "viterbi")):
        with start(recipe=recipe, lookahead=lookahead) as live:
            for unit in units:
                live.send("values", values=unit["values"], duration=GRAIN)
            answers = live.flush()
        totals.append(sum(answer["target_cost"] + answer["join_cost"] for answer in answers))
        if solver:
            result = synthesise(server, target, "live", search={"solver": solver}, **recipe)
            assert [a["unit"] for a in answers] == [unit["unit"] for unit in result.units]
            assert totals[-1] == pytest.approx(result.report["total_cost"], rel=1e-4)
    assert totals[0] > totals[1] >= totals[2]


def test_an_answer_waits_for_just_the_lookahead(start):
    with start(lookahead=2) as live:
        for tag in range(3):
            live.send("values", values={"level": -20}, tag=tag)
        assert live.receive()["tag"] == 0
        assert live.change(weights={"level": 2})["type"] == "ready"
        assert live.change(lookahead=1)["tag"] == 1
        assert live.receive()["lookahead"] == 1
        assert [answer["tag"] for answer in live.flush()] == [2]


def test_weights_filters_preset_and_corpus_change_within_a_session(start):
    torn = {"f0": 220, "spectral_centroid": 1500}
    with start(recipe={"weights": {"f0": 1, "spectral_centroid": 0}}) as live:
        assert hertz(live.ask(torn)) == pytest.approx(220, rel=0.05)
        ready = live.change(weights={"spectral_centroid.mean": 1000})
        assert ready["recipe"]["weights"] == {"f0": 1, "spectral_centroid.mean": 1000}
        assert hertz(live.ask(torn)) == pytest.approx(1500, rel=0.05)
        assert live.change(recipe={"filters": ["f0<500"]})["unit_count"] < 40
        assert hertz(live.ask(torn)) == pytest.approx(490, rel=0.05)
        assert "removed 72" in refusal(live.change(recipe={"filters": ["level>0"]}))
        assert hertz(live.ask(torn)) == pytest.approx(490, rel=0.05)
        ready = live.change(preset="texture", corpus="live-hits")
        assert (ready["preset"], ready["recipe"]["filters"]) == ("texture", [])
        assert live.ask({"level": -30})["sound"] == "live-hits.wav"


@pytest.mark.parametrize("lookahead", [0, 3])
def test_bans_and_gaps_hold_exactly(start, lookahead):
    with start(features=["f0"]) as live:
        best = live.ask({"f0": 440})["unit"]
    recipe = {"constraints": {"ban": [best], "min_gap": 0.3}, "search": {"candidates": 1}}
    with start(recipe=recipe, lookahead=lookahead, features=["f0"]) as live:
        for _ in range(40):
            live.send("values", values={"f0": 440})
        starts = {}
        for answer in live.flush():
            starts.setdefault(answer["unit"], []).append(answer["start"])
    assert best not in starts
    assert min(gap for times in starts.values() for gap in np.diff(times)) >= 0.3


def test_a_constraint_that_leaves_no_unit_is_named(start):
    with start("live-hits", recipe={"constraints": {"all_different": True}}) as live:
        count = live.ready["unit_count"]
        assert len({live.ask({})["unit"] for _ in range(count)}) == count
        assert live.ask({})["reason"] == "constraints.all_different"


def test_variation_follows_the_seed(start):
    def chosen(seed):
        with start(recipe={"search": {"variation": 1}, "seed": seed}, features=["f0"]) as live:
            return [live.ask({"f0": 440})["unit"] for _ in range(20)]

    first = chosen(1)
    assert len(set(first)) > 8
    assert first == chosen(1) != chosen(2)


def test_a_sound_of_the_corpus_comes_back_as_it_is(start):
    with start(input={"sample_rate": RATE}, audio=True, recipe=MONO) as live:
        live.send_audio(SWEEP, block=777)
        answers = live.flush()
    assert [a["source_start"] for a in answers] == pytest.approx(np.arange(64) * GRAIN)
    assert len(live.audio) == pytest.approx((live.time - 0.005) * RATE, abs=1)
    inner = slice(500, len(SWEEP) - 500)
    assert level_db(live.audio[inner, 0] - SWEEP[inner]) < level_db(SWEEP) - 50


@pytest.mark.parametrize("rate", [16_000, 48_000])
def test_audio_at_any_rate_is_followed_in_pitch_and_level_without_clicks(start, rate):
    heard = tone(523, 0.6, level=0.05, rate=rate)
    recipe = {"weights": {"f0": 1000}, "transform": {"max_transposition": 1, "pitch_from": ["f0"]}}
    with start(input={"sample_rate": rate, "channels": 2}, audio=True, recipe=recipe) as live:
        live.send_audio(np.column_stack([heard, -heard]))
        assert len(live.flush()) == 13
    assert live.ready["audio"]["sample_rate"] == rate
    middle = live.audio[rate // 10 : rate // 2, 0]
    assert peak_hertz(middle, rate) == pytest.approx(523, rel=0.025)
    assert level_db(middle) == pytest.approx(level_db(heard), abs=1)
    highs = sosfilt(butter(8, 4000, "high", fs=rate, output="sos"), middle)[200:]
    assert np.abs(highs).max() < 0.005 * np.abs(middle).max()


def test_an_envelope_follows_the_level_within_a_grain(start):
    def errors_db(gain):
        recipe = {**MONO, "transform": {"gain": gain}}
        with start(input={"sample_rate": RATE}, audio=True, recipe=recipe) as live:
            live.send_audio(heard)
            live.flush()
        pieces = zip(np.split(heard, 32), np.split(live.audio[: len(heard), 0], 32), strict=True)
        return np.mean([abs(level_db(one) - level_db(other)) for one, other in pieces])

    heard = noise(8 * GRAIN, seed=5) * np.tile(np.geomspace(1, 0.1, 2048), 8)
    assert errors_db("envelope") < 0.6 * errors_db("match")


def test_a_hit_keeps_its_attack_and_is_cut_stretched_or_left_to_ring(start):
    def played(seconds, **transform):
        recipe = {**MONO, "filters": ["start>0.3", "start<0.5"], "transform": transform}
        with start("live-hits", audio=True, recipe=recipe) as live:
            answer = live.ask({}, duration=seconds)
            live.flush()
        return answer, live.audio[:, 0]

    answer, whole = played(None)
    source = hits([0.1, 0.4, 0.7], 1)[round(answer["source_start"] * RATE) :]
    assert whole[:8000] == pytest.approx(source[:8000], abs=1e-5)
    assert len(played(0.05)[1]) == pytest.approx(0.05 * RATE, abs=2)
    assert played(0.05, duration="ring")[1] == pytest.approx(whole)
    answer, long = played(0.6, max_stretch=4)
    assert answer["stretch"] == pytest.approx(2, rel=0.05)
    assert level_db(long[8000:9000]) > level_db(whole[8000:9000]) + 10


def test_a_long_target_unit_is_filled_with_grains_that_never_clip(start):
    with start(audio=True) as live:
        live.send("values", values={"level": 6}, duration=1, tag=7)
        answers = live.flush()
    assert [answer["tag"] for answer in answers] == [7] * 22
    assert answers[-1]["end"] == pytest.approx(1)
    assert 0.9 < np.abs(live.audio).max() <= 1
    assert np.mean(np.abs(live.audio) == 1) < 0.02


@pytest.mark.parametrize(
    ("recipe", "name"),
    [
        ({"context": [1]}, "context"),
        ({"layers": {"count": 2}}, "layers.count"),
        ({"constraints": {"max_share": 0.5}}, "constraints.max_share"),
        ({"transform": {"duration": "sustain"}}, "transform.duration"),
        ({"target": {"segment": "onset"}}, "target.segment"),
    ],
)
def test_what_cannot_apply_is_refused_by_name(start, recipe, name):
    with start(recipe=recipe) as live:
        assert refusal(live.ready) == f"{name} cannot apply live."


def test_what_a_preset_cannot_apply_is_a_warning(start):
    with start("live-hits", preset="closest") as live:
        assert any("layers.count" in warning for warning in live.ready["warnings"])
        assert live.ask({"level": -20})["type"] == "unit"


def test_bad_messages_are_explained_and_the_session_goes_on(start):
    with start() as live:
        assert "f00" in refusal(live.ask({"f00": 1}))
        assert "20 numbers" in refusal(live.ask({"mfcc": [1, 2]}))
        assert "duration" in refusal(live.ask({}, duration=1000))
        assert "nowhere" in refusal(live.change(corpus="nowhere"))
        assert "f00" in refusal(live.change(weights={"f00": 1}))
        assert "output" in refusal(live.change(recipe=MONO))
        for message in ("{", bytes(8)):
            live.socket.send(message)
            assert refusal(live.receive())
        assert live.ask({"level": 1e15, "f0": 1e15})["type"] == "unit"
        live.socket.send(bytes(2 << 20))
        assert "bytes" in refusal(live.receive())
        with pytest.raises(ConnectionClosed):
            live.receive()


def test_a_session_holds_no_transaction_and_outlives_a_deleted_sound(server, start, corpus):
    gone = add(server, f"{corpus}-low.wav", tone(201, 0.2), corpus)
    add(server, f"{corpus}-high.wav", tone(803, 0.2), corpus)
    with start(corpus, audio=True, features=["f0"]) as live:
        database = psycopg2.connect(to_conninfo(server.settings.database_url))
        cursor = database.cursor()
        cursor.execute(
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database()"
            " AND state = 'idle in transaction' AND query LIKE '%pool%'"
        )
        assert cursor.fetchone() == (0,)
        database.close()
        ok(server.http.delete(f"/v1/sounds/{gone}"))
        assert "low.wav" in refusal(live.ask({"f0": 200}))
        assert live.receive()["reason"] == "lost_sound"
        assert live.ask({"f0": 200})["sound"].endswith("high.wav")


def test_sessions_are_limited_and_a_closed_one_makes_room(server, start):
    def opens():
        with start() as live:
            return live.ready["type"] == "ready"

    with ExitStack() as stack:
        for _ in range(server.settings.live_sessions):
            stack.enter_context(start())
        with start() as live:
            assert "8 live sessions" in refusal(live.ready)
    assert eventually(opens)
