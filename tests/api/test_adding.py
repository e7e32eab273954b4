import pytest
from sqlalchemy import text
from tests.support.calls import add, finished, ok, post_sound, problem, units
from tests.support.sounds import hits, noise, tone

from caterpillar.services.context import open_context


def test_grains_tile_the_sound_and_have_its_values(server, corpus):
    sound_id = add(server, "a.wav", tone(330, 1.0, 0.5), corpus)
    sound = ok(server.http.get(f"/v1/sounds/{sound_id}"))
    assert (sound["status"], sound["duration"], sound["corpora"]) == ("ready", 1.0, [corpus])
    grains = units(server, corpus=corpus, fields="f0,level")
    assert [grain["start"] for grain in grains] == [0, *(grain["end"] for grain in grains[:-1])]
    assert grains[-1]["end"] == 1.0
    assert grains[5]["values"] == pytest.approx({"f0": 330, "level": -9.03}, abs=0.2)


def test_adding_again_does_nothing_but_a_new_corpus_or_cut_takes_effect(server, corpus):
    samples = hits([0, 0.3, 0.6], 1.0, seed=11)
    sound_id = add(server, "hits.wav", samples, corpus)
    grains = units(server, corpus=corpus)

    again = post_sound(server, "hits.wav", samples, corpus)
    assert (again.status_code, again.json()["job"]) == (200, None)
    assert post_sound(server, "hits.wav", samples, f"{corpus}b").status_code == 200
    assert units(server, corpus=f"{corpus}b") == grains

    assert add(server, "hits.wav", samples, f"{corpus}c", segment="onset") == sound_id
    assert [unit["type"] for unit in units(server, corpus=f"{corpus}c")] == ["segment"] * 3
    assert units(server, corpus=corpus) == grains


def test_equal_bytes_share_their_analysis_and_equal_names_stay_apart(server, corpus):
    first = add(server, "x.wav", noise(seed=21), corpus)
    other_bytes = add(server, "x.wav", noise(seed=22), corpus)
    other_name = add(server, "y.wav", noise(seed=21), corpus)
    assert len({first, other_bytes, other_name}) == 3
    assert add(server, "folder/x.wav", noise(seed=21), corpus) == first
    query = text(
        "SELECT count(DISTINCT feature_file_id) FROM analysis_run WHERE base_file_id IN (:a, :b)"
    )
    with open_context(server.settings) as context, context.engine.connect() as connection:
        assert connection.scalar(query, {"a": first, "b": other_name}) == 1


def test_an_unreadable_file_fails_alone_with_its_reason(server, corpus):
    bad = ok(post_sound(server, "bad.wav", b"not audio at all" * 20, corpus))
    good = ok(post_sound(server, "good.wav", tone(200), corpus))
    assert server.wait(bad["job"])["error"]["type"] == "urn:caterpillar:unreadable-file"
    assert finished(server, good["job"])["unit_count"] == 11
    sound = ok(server.http.get(f"/v1/sounds/{bad['sound']['id']}"))
    assert sound["status"] == "failed"
    assert sound["error"]["detail"]
    assert {unit["sound"] for unit in units(server, corpus=corpus)} == {"good.wav"}


@pytest.mark.parametrize(
    ("content", "fields", "cause"),
    [
        (b"", {}, "empty"),
        (tone(200), {"segment": "grian"}, "grian"),
        (tone(200), {"segment": "grain:length=0"}, "length"),
        (tone(200), {"colour": "red"}, "colour"),
        (tone(200), {"category": "a\x01"}, "control character"),
    ],
    ids=["empty", "mode", "parameter", "field", "category"],
)
def test_a_bad_request_names_its_cause(server, corpus, content, fields, cause):
    assert cause in problem(post_sound(server, "a.wav", content, corpus, **fields), 422)["detail"]
