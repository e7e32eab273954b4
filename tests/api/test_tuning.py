import json

import numpy as np
import pytest
from tests.support.calls import add, finished, ok, problem
from tests.support.sounds import glide, tone

from caterpillar.services.context import open_context
from caterpillar.services.tuning import job
from caterpillar.services.tuning.learning import Effort
from caterpillar.store import presets

DEAF = {"weights": {"level": 1}, "join": {"weight": 0}}


@pytest.fixture(scope="module")
def glides(server):
    for number, (low, high) in enumerate(np.random.default_rng(0).uniform(0.8, 1.2, (5, 2))):
        add(server, f"glide{number}.wav", glide(300 * low, 3000 * high, 0.4), "glides_to_tune")
    return "glides_to_tune"


def request(server, corpus, name, **options):
    body = {"corpus": corpus, "name": name, "recipe": DEAF, "features": ["mfcc"], "trials": 3}
    return server.http.post("/v1/tunings", json=body | options)


def test_a_recipe_that_is_deaf_to_timbre_learns_to_weigh_it(server, glides, corpus):
    settings = ["--set", "weights.level=1", "--set", "join.weight=0", "--feature", "mfcc"]
    done = server.cli(
        "tune", "--corpus", glides, "--save", corpus, *settings, "--trials=5", "--json"
    )
    assert done.returncode == 0, done.stderr
    saved = ok(server.http.get(f"/v1/presets/{corpus}"))
    record = saved["tuning"]
    assert record == json.loads(done.stdout)["tuning"]
    assert saved["recipe"]["weights"]["mfcc"] > 0
    assert not set(record["search_sounds"]) & set(record["test_sounds"])
    # A sound that could draw on itself would be rebuilt without error.
    assert 0.3 < record["after"]["error_db"] < record["before"]["error_db"] - 1
    again = finished(server, ok(request(server, glides, corpus, trials=5, replace=True))["job"])
    assert again["tuning"] == record


def test_the_search_stops_when_time_is_up(server, glides, corpus):
    # The API's least is a second, in which a fast machine ends the whole search.
    effort = Effort(trials=2000, seconds=1e-9, seed=0)
    with open_context(server.settings) as context:
        queued = job.request_tuning(
            context, job.Tuning(corpus, False, glides, "mosaic", DEAF, ["mfcc"], effort)
        )
    result = finished(server, ok(server.http.get(f"/v1/jobs/{queued.id}")))
    assert result["tuning"]["ran_out_of_time"]
    assert result["tuning"]["trials"] == 1
    assert "Time ran out" in result["warnings"][0]


def test_weights_that_fail_the_test_are_not_applied(context, monkeypatch):
    record = {
        "before": {"error_db": 5.0},
        "after": {"error_db": 5.5},
        "changes": {"weights.level": [1, 4]},
        "ran_out_of_time": False,
    }
    monkeypatch.setattr(job, "learn_weights", lambda *_: ({"weights.level": 4}, record))
    arguments = {
        "name": "worse",
        "replace": False,
        "preset": "mosaic",
        "recipe": DEAF,
        "weights": [],
        "effort": {"trials": 2, "seconds": 1, "seed": 0},
    }
    assert "5.50 dB against 5.00" in job.run_tuning(context, arguments, print)["warnings"][0]
    with context.engine.connect() as connection:
        saved = presets.preset_named(connection, "worse")
    assert saved.recipe["weights"] == {"level": 1}
    assert not saved.tuning["is_applied"]


def test_what_cannot_be_tuned_is_refused(server, glides, corpus):
    assert "built-in" in problem(request(server, glides, "mosaic"), 409)["detail"]
    unheard = request(server, glides, corpus, features=["midi_pitch"])
    assert "not measured" in problem(unheard, 422)["detail"]
    add(server, "one.wav", tone(300, 0.1), corpus)
    failed = server.wait(ok(request(server, corpus, corpus))["job"])
    assert "at least 5 different sounds" in failed["error"]["detail"]
    problem(server.http.get(f"/v1/presets/{corpus}"), 404)
