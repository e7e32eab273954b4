"""Two servers differ only in that one holds a private corpus. No outsider can tell them apart."""

import hashlib
import re
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from fastapi import APIRouter
from sqlalchemy import text
from starlette.routing import WebSocketRoute
from starlette.testclient import TestClient, WebSocketDenialResponse
from tests.conftest import fresh_settings
from tests.support.calls import ok
from tests.support.probes import NAME, SOUND, TARGET, probes, socket_openings
from tests.support.scores import midi_of
from tests.support.sounds import tone, wav

from caterpillar.alignment.hmm.observations import default_model
from caterpillar.api import routes
from caterpillar.api.app import create_app
from caterpillar.api.rules import rule_of
from caterpillar.discovery import modules_of
from caterpillar.services.context import open_context
from caterpillar.services.jobs import run_job
from caterpillar.store.models import Model
from caterpillar_workers.handlers import HANDLERS

ROLES = {
    "admin": "admin",
    "owner": "contributor",
    "rival": "contributor",
    "guest": "contributor",
    "reader": "reader",
}
LET_IN = {None: ["open"], "reader": ["open", "reader"], "rival": ["open", "reader", "contributor"]}
OPEN_SOUND = wav(tone(440, 0.3))
CHANCE = re.compile(rb"\d{4}-\d\d-\d\dT[\d:.+Z-]+|caterpillar_[\w-]{43}")


class World:
    """The application in this process, so that both servers' jobs run at the same moments."""

    def __init__(self, context, http):
        self.context, self.http, self.tokens = context, http, {}
        for name, role in ROLES.items():
            made = ok(self.call("admin", "post", "/v1/accounts", json={"name": name, "role": role}))
            self.tokens[name] = made["token"]
        self.add("open.wav", OPEN_SOUND, corpus="open", category="flute")
        self.own(
            "put", f"/v1/corpora/{self.id_of('corpora', 'open')}/sharing", json={"public": True}
        )

    def headers(self, caller):
        token = self.tokens.get(caller)
        return {"Authorization": f"Bearer {token['secret']}"} if token else {}

    def call(self, caller, method, path, **content):
        self.http.cookies.clear()
        return self.http.request(method, path, headers=self.headers(caller), **content)

    def own(self, method, path, **content):
        answer = ok(self.call("owner", method, path, **content))
        self.work()
        return answer

    def add(self, name, content, labels=None, **form):
        files = {"file": (name, content)} | ({"labels": ("a.txt", labels)} if labels else {})
        return self.own("post", "/v1/sounds", files=files, data=form)

    def id_of(self, plural, name):
        return self.own("get", f"/v1/{plural}", params={"name": name})["items"][0]["id"]

    def sql(self, statement):
        with self.context.engine.begin() as connection:
            return connection.execute(text(statement)).all()

    def work(self):
        for (job_id,) in self.sql("SELECT id FROM job WHERE status = 'queued' ORDER BY id"):
            run_job(self.context, job_id, HANDLERS.__getitem__)

    def answer(self, caller, method, path, content):
        answer = self.call(caller, method, path, **content)
        return answer.status_code, CHANCE.sub(b"", answer.content)

    def reply(self, caller, path, opening):
        try:
            url, headers = f"ws://localhost{path}", self.headers(caller)
            with self.http.websocket_connect(url, headers=headers) as socket:
                socket.send_json(opening)
                return socket.receive_json()
        except WebSocketDenialResponse as denial:
            return denial.json()

    def rows(self):
        tables = set(Model.metadata.tables) - {"request_count", "sound_change", "kept_pool"}
        each = (f"SELECT '{t}', (to_jsonb(t) - 'last_used_at')::text FROM {t} t" for t in tables)
        return set(self.sql(" UNION ALL ".join(each)))


def hide_things(world):
    """The public sound, too, gets a segmentation that only the private corpus holds."""
    labels, own = f"0\t0.1\t{NAME} one\n0.1\t0.3\t{NAME} two\n", world.own
    own("post", "/v1/categories", json={"name": NAME, "parents": ["violin"]})
    added = [
        world.add(f"{NAME}.wav", SOUND, labels, corpus=NAME, category=NAME),
        world.add("open.wav", OPEN_SOUND, labels, corpus=NAME),
    ]
    units = [unit["id"] for unit in own("get", "/v1/units", params={"corpus": NAME})["items"]]
    own("post", "/v1/descriptors", json={"name": NAME, "datatype": "symbol"})
    own("put", f"/v1/units/{units[0]}/values/{NAME}", json={"value": "quiet"})
    own("post", "/v1/presets", json={"name": NAME, "recipe": {"corpus": NAME}})
    form = {
        "data": {"name": NAME, "kind": "follower"},
        "files": {"file": default_model().to_bytes()},
    }
    model = own("post", "/v1/models/uploads", **form)["id"]
    own("patch", f"/v1/models/{model}", json={"corpus": NAME})
    target = own("post", "/v1/targets", files={"file": (f"{NAME}.wav", TARGET)})["id"]
    synthesis = own("post", "/v1/syntheses", json={"target_id": target, "corpus": NAME})
    category, flute = world.id_of("categories", NAME), world.id_of("categories", "flute")
    own("put", f"/v1/categories/{category}/similar/{flute}", json={"distance": 0.5})
    results = [own("get", f"/v1/jobs/{item['job']['id']}")["result"] for item in added]
    return SimpleNamespace(
        corpus=world.id_of("corpora", NAME),
        category=category,
        violin=world.id_of("categories", "violin"),
        flute=flute,
        sounds=[result["sound_id"] for result in results],
        segmentations=[result["segmentation_id"] for result in results],
        units=[units[0], units[-1]],
        content_hash=hashlib.sha256(SOUND).hexdigest(),
        model=model,
        target=target,
        score=own("post", "/v1/targets", files={"file": ("a.mid", midi_of((0, 1, 60)))})["id"],
        synthesis=synthesis["synthesis"]["id"],
        job=synthesis["job"]["id"],
        token=world.tokens["owner"]["id"],
    )


@pytest.fixture(scope="module")
def twins(postgres, template_database, tmp_path_factory):
    with ExitStack() as stack:
        worlds = []
        for _ in range(2):
            fresh = fresh_settings(postgres, template_database, tmp_path_factory)
            context = stack.enter_context(open_context(stack.enter_context(fresh)))
            http = TestClient(create_app(context), "http://localhost", client=("127.0.0.1", 1))
            worlds.append(World(context, stack.enter_context(http)))
        full, bare = worlds
        ids = hide_things(full)
        used = "SELECT sequencename, last_value FROM pg_sequences WHERE last_value IS NOT NULL"
        bare.sql(f"SELECT {', '.join(f'setval({n!r}, {value})' for n, value in full.sql(used))}")
        document = ok(full.http.get("/openapi.json"))
        yield SimpleNamespace(full=full, bare=bare, ids=ids, probes=probes(document, ids))


def owners_view(twins):
    """What the owner gets from each route that only reads, at the first probe that works."""
    first = {}
    for operation, method, path, content in twins.probes:
        name = operation["operationId"]
        if method == "get" and (name not in first or first[name][0] != 200):
            first[name] = twins.full.answer("owner", method, path, content)
    return first


def test_every_route_declares_a_rule_and_is_walked(twins):
    declared = [route for module in modules_of(routes) for route in module.router.routes]
    assert [route.name for route in declared if rule_of(route) is None] == []
    sockets = {f"/v1{route.path}" for route in declared if isinstance(route, WebSocketRoute)}
    assert sockets == set(socket_openings(twins.ids))
    walked = {operation["operationId"]: operation.get("x-rule") for operation, *_ in twins.probes}
    assert [name for name, rule in walked.items() if rule is None] == []
    assert {route.name for route in declared if hasattr(route, "methods")} <= set(walked)


def test_a_route_without_a_rule_is_for_admins(twins):
    router, app = APIRouter(), create_app(twins.bare.context)
    router.get("/forgotten")(lambda: "secret")
    app.include_router(router, prefix="/v1")
    http = TestClient(app, "http://localhost")
    answers = [http.get("/v1/forgotten", headers=twins.bare.headers(who)) for who in ROLES]
    assert [answer.status_code for answer in answers] == [200, 403, 403, 403, 403]


def test_the_probes_reach_the_private_things_for_their_owner(twins):
    failing = {name for name, (status, _) in owners_view(twins).items() if status != 200}
    # No sound here has a score, and the owner is no admin.
    assert failing == {"get_score_file", "get_metrics"}
    for path, openings in socket_openings(twins.ids).items():
        assert twins.full.reply("owner", path, openings[0])["type"] == "ready"


@pytest.mark.parametrize("caller", LET_IN)
def test_nothing_is_revealed_or_changed(twins, caller):
    worlds, before, faults, refused = (twins.full, twins.bare), twins.full.rows(), [], set()
    for path, openings in socket_openings(twins.ids).items():
        for opening in openings:
            full, bare = (world.reply(caller, path, opening) for world in worlds)
            assert full == bare, opening
            assert (full.get("status") == 401) == (caller is None)
    for operation, method, path, content in twins.probes:
        if (name := operation["operationId"]) in refused:
            continue
        full, bare = (world.answer(caller, method, path, content) for world in worlds)
        if full != bare or full[0] >= 500 or (full[0] == 422 and b"Field required" in full[1]):
            faults.append(f"{method} {path} {str(content)[:150]}\n  {full!s:.600}\n  {bare!s:.600}")
        if operation.get("x-rule") not in LET_IN[caller]:
            assert full[0] == (403 if caller else 401), name
            refused.add(name)
    assert not faults, "\n".join(faults)
    for world in worlds:
        world.work()
    for path in ("/v1/jobs", "/v1/syntheses", "/v1/sounds", "/v1/corpora", "/v1/session"):
        assert twins.full.answer(caller, "get", path, {}) == twins.bare.answer(
            caller, "get", path, {}
        )
    assert before - twins.full.rows() == set()
    # Curves taken from a hidden copy would end the caller's job tellingly soon.
    assert not twins.full.sql("""
        SELECT FROM analysis_run JOIN base_file ON base_file.id = base_file_id
        WHERE feature_file_id > 0 GROUP BY feature_file_id HAVING count(DISTINCT owner_id) > 1
    """)


def test_sharing_lets_another_contributor_read_but_change_nothing(twins):
    world, ids = twins.full, twins.ids
    world.own("put", f"/v1/corpora/{ids.corpus}/sharing", json={"accounts": ["guest"]})
    try:
        rows, view = world.rows(), owners_view(twins)
        for path in (f"units/{ids.units[0]}/audio", f"models/{ids.model}", f"descriptors/{NAME}"):
            assert world.call("guest", "get", f"/v1/{path}").status_code == 200
        for _, method, path, content in twins.probes:
            if method != "get":
                assert world.answer("guest", method, path, content)[0] < 500, path
        world.work()
        assert rows - world.rows() == set()
        assert owners_view(twins) == view
    finally:
        world.own("put", f"/v1/corpora/{ids.corpus}/sharing", json={})
