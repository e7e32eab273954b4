"""Accounts, tokens, signing in and sharing, on a real server."""

import json

import pytest
from tests.support.accounts import calling, named, new_account, share
from tests.support.calls import add, ok, post_sound, problem, request_synthesis, synthesise, units
from tests.support.live import Live
from tests.support.server import run_cli, running_server
from tests.support.sounds import tone
from websockets.sync.client import connect

from caterpillar.alignment.hmm.observations import default_model

FRONT_END = "http://localhost:5173"


@pytest.fixture(scope="module")
def admin(module_settings):
    """It takes over a server that was in use without accounts."""
    settings = module_settings.model_copy(update={"allowed_origins": [FRONT_END]})
    with running_server(settings) as server:
        add(server, "early.wav", tone(220), "early")
        assert problem(server.http.post("/v1/accounts", json={"name": "a"}), 409)["allowed"]
        yield new_account(server, "admin")


@pytest.fixture
def owner(admin):
    caller = new_account(admin)
    caller.sound = add(caller, "a.wav", tone(440), "keys", category="piano")
    return caller


@pytest.fixture
def other(admin):
    return new_account(admin)


def test_the_first_admin_owns_what_was_there_and_loopback_now_needs_a_token(admin):
    assert named(admin, "corpora", "early")["owner"] == admin.name
    nobody = calling(admin)
    assert ok(nobody.http.get("/v1/session"))["role"] == "nobody"
    problem(nobody.http.get("/v1/units", params={"corpus": "early"}), 404)
    assert nobody.http.get("/v1/jobs").headers["www-authenticate"] == "Bearer"
    problem(calling(admin, "mistyped").http.get("/v1/sounds"), 401)


def test_commands_on_the_home_are_admin_and_a_token_from_them_works(admin, owner):
    made = run_cli(admin.settings, "token", "create", "laptop", "--account", owner.name)
    result = calling(admin, made.stdout.strip()).cli(
        "corpus", "share", "keys", "--public", "--json"
    )
    assert json.loads(result.stdout)["visibility"] == "public"
    assert units(calling(admin), corpus=f"{owner.name}/keys")
    share(owner, "keys")


def test_a_cookie_serves_own_pages_only_and_ends_with_its_token(admin, owner):
    signed_in = owner.http.post("/v1/session")
    assert {"httponly", "samesite=strict"} <= set(
        signed_in.headers["set-cookie"].lower().split("; ")
    )
    assert owner.token not in signed_in.headers["set-cookie"]
    browser, audio = (
        calling(admin, cookies=signed_in.cookies).http,
        f"/v1/sounds/{owner.sound}/audio",
    )
    assert browser.get(audio).headers["cache-control"].startswith("private")
    for foreign in ({"Origin": FRONT_END}, {"Sec-Fetch-Site": "same-site"}):
        problem(browser.get(audio, headers=foreign), 404)
        problem(browser.delete(f"/v1/sounds/{owner.sound}", headers=foreign), 401)

    second = owner.http.post("/v1/session").cookies
    ok(calling(admin, cookies=second).http.delete("/v1/session"))
    problem(calling(admin, cookies=second).http.get(audio), 404)
    assert browser.get(audio).is_success
    ok(owner.http.delete(f"/v1/tokens/{owner.token_id}"))
    problem(browser.get(audio), 404)
    problem(owner.http.get(audio), 401)


def test_a_listed_origin_gets_cors_headers(admin):
    asked = {
        "Access-Control-Request-Method": "PUT",
        "Access-Control-Request-Headers": "authorization",
    }
    nobody = calling(admin).http
    for answer in (
        nobody.options("/v1/presets/a", headers={**asked, "Origin": FRONT_END}),
        nobody.get("/v1/jobs", headers={"Origin": FRONT_END}),
    ):
        assert answer.headers["access-control-allow-origin"] == FRONT_END
    problem(nobody.options("/v1/presets/a", headers={**asked, "Origin": "http://localhost:1"}), 403)


def test_a_reader_synthesises_and_keeps_the_result_but_not_the_sources(admin, owner):
    reader = new_account(admin, "reader")
    share(owner, "keys", reader)
    problem(post_sound(reader, "b.wav", tone(300), "mine"), 403)
    result = synthesise(reader, tone(440, 0.3), "keys", segment="grain:length=0.1")
    assert result.samples.std() > 0.1
    ok(reader.http.get(f"/v1/units/{result.units[0]['unit']}"))
    path = f"/v1/syntheses/{result.report['id']}"
    problem(owner.http.get(path), 404)
    assert reader.http.get(f"{path}/export?format=reaper").is_success

    share(owner, "keys")
    assert reader.http.get(f"{path}/audio").is_success
    assert "no longer" in problem(reader.http.get(f"{path}/export?format=reaper"), 403)["detail"]
    problem(reader.http.post(f"{path}/revisions", json={}), 404)
    problem(request_synthesis(reader, tone(440), f"{owner.name}/keys"), 404)
    assert named(reader, "categories", "piano")["unit_count"] == 0


def test_a_live_session_ends_when_sharing_is_withdrawn(owner, other):
    share(owner, "keys", other)
    url = f"ws{owner.url.removeprefix('http')}/v1/live"
    with connect(url, proxy=None, subprotocols=["bearer", other.token]) as socket:
        live = Live(socket)
        live.send("start", corpus="keys")
        assert live.receive()["type"] == "ready"
        share(owner, "keys")
        assert live.receive()["problem"]["status"] == 403


def test_names_are_per_owner_and_equal_bytes_are_a_new_sound(owner, other):
    share(owner, "keys", other)
    mine = add(other, "a.wav", tone(440), "keys", category="dark")
    assert mine != owner.sound
    for name, sounds in (
        ("keys", {mine}),
        (f"{other.name}/keys", {mine}),
        (f"{owner.name}/keys", {owner.sound}),
        (f"keys + {owner.name}/keys", {mine, owner.sound}),
    ):
        assert {unit["sound_id"] for unit in units(other, corpus=name)} == sounds
    add(owner, "a.wav", tone(440), "keys", category="dark")
    for search in ({"corpus": "dark"}, {"where": "category=dark"}):
        assert {unit["sound_id"] for unit in units(other, **search)} == {mine, owner.sound}


def test_descriptors_of_one_name_stay_apart_and_symbols_follow_their_sounds(owner, other):
    hidden = add(owner, "b.wav", tone(660), "hidden")
    mine = add(other, "c.wav", tone(550), "mine")
    for caller, rows in (
        (owner, f"{owner.sound},calm\n{hidden},wild"),
        (other, f"{mine},plain"),
    ):
        ok(caller.http.post("/v1/descriptors", json={"name": "mood", "datatype": "symbol"}))
        ok(caller.http.post("/v1/descriptors/values", files={"file": f"sound,mood\n{rows}"}))
    share(owner, "keys", other)
    assert ok(other.http.get("/v1/descriptors/mood"))["symbols"] == ["plain"]
    ok(other.http.delete("/v1/descriptors/mood"))
    assert ok(other.http.get("/v1/descriptors/mood"))["symbols"] == ["calm"]
    assert units(other, corpus="keys", where="mood=calm")
    problem(other.http.delete("/v1/descriptors/mood"), 403)


def test_what_is_only_read_cannot_be_shared_further(owner, other):
    share(owner, "keys", other)
    theirs = named(other, "corpora", f"{owner.name}/keys")
    mine = ok(other.http.post("/v1/corpora", json={"name": "mine"}))["id"]
    cut = ok(other.http.get(f"/v1/sounds/{owner.sound}/segmentations"))["items"][0]["id"]
    form = {
        "data": {"name": "m", "kind": "follower"},
        "files": {"file": default_model().to_bytes()},
    }
    model = ok(other.http.post("/v1/models/uploads", **form))["id"]
    for method, path, body in (
        ("post", f"corpora/{mine}/members", {"sound_ids": [owner.sound]}),
        ("post", f"corpora/{mine}/members", {"segmentation_ids": [cut]}),
        ("post", f"corpora/{mine}/members", {"search": {"corpus": "keys"}}),
        ("post", f"sounds/{owner.sound}/segmentations", {"segment": "grain", "corpus": "mine"}),
        ("patch", f"corpora/{theirs['id']}", {"parents": ["mine"]}),
        ("patch", f"corpora/{mine}", {"parents": [theirs["name"]]}),
        ("patch", f"models/{model}", {"corpus": theirs["name"]}),
        ("put", f"corpora/{theirs['id']}/sharing", {"public": True}),
    ):
        problem(other.http.request(method, f"/v1/{path}", json=body), 403)


def test_sharing_passes_down_and_shows_only_the_units_that_were_put_in(owner, other):
    ok(owner.http.post("/v1/corpora", json={"name": "all"}))
    few = ok(owner.http.post("/v1/corpora", json={"name": "few", "parents": ["all"]}))["id"]
    first, second = (unit["id"] for unit in units(owner, corpus="keys")[:2])
    ok(owner.http.post(f"/v1/corpora/{few}/members", json={"unit_ids": [first]}))
    share(owner, "all", other)
    assert ok(owner.http.get(f"/v1/corpora/{few}/sharing"))["shared_through"] == ["all"]
    assert [unit["id"] for unit in units(other)] == [first]
    seen = ok(other.http.get(f"/v1/units/{first}"))
    assert (seen["next"], seen["corpora"]) == ([], [f"{owner.name}/all", f"{owner.name}/few"])
    problem(other.http.get(f"/v1/units/{second}"), 404)
    assert ok(other.http.get(f"/v1/sounds/{owner.sound}"))["unit_counts"] == {"grain": 1}


def test_a_deleted_accounts_things_go_to_its_heir(admin, owner, other):
    ok(other.http.post("/v1/corpora", json={"name": "keys"}))
    for caller in (owner, other):
        ok(caller.http.post("/v1/presets", json={"name": "soft"}))
    ok(admin.http.delete(f"/v1/accounts/{owner.name}", params={"heir": other.name}))
    problem(owner.http.get("/v1/session"), 401)
    assert named(other, "corpora", f"keys ({owner.name})")["sound_count"] == 1
    ok(other.http.get(f"/v1/presets/soft ({owner.name})"))


def test_the_last_admin_stays(admin, other):
    path = f"/v1/accounts/{admin.name}"
    for answer in (
        admin.http.patch(path, json={"role": "reader"}),
        admin.http.delete(path, params={"heir": other.name, "last": True}),
    ):
        assert "last admin" in problem(answer, 409)["detail"]
