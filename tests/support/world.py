"""A server with accounts, a public corpus, and a private thing of every kind."""

import hashlib
import re
from types import SimpleNamespace

from sqlalchemy import text
from starlette.testclient import WebSocketDenialResponse
from tests.support.calls import ok
from tests.support.probes import NAME, SOUND, TARGET
from tests.support.scores import midi_of
from tests.support.sounds import tone, wav

from caterpillar.alignment.hmm.observations import default_model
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
