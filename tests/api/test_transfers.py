"""Bundles, and pulling between two real servers."""

import hashlib
import io
import json
import threading
import zipfile
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from tests.support.calls import add, finished, ok, problem, synthesise, units
from tests.support.server import running_server
from tests.support.sounds import glide, hits, noise, tone

FIELDS = "f0,mfcc,level,label,f0.std"


@pytest.fixture(scope="module")
def other(module_settings):
    with running_server(module_settings) as running:
        yield running


def corpus_id(server, name):
    return ok(server.http.get("/v1/corpora", params={"name": name}))["items"][0]["id"]


def sounds(server, corpus):
    listed = ok(server.http.get("/v1/sounds", params={"corpus": corpus}))["items"]
    return {sound["name"]: sound for sound in listed}


def held(server, corpus, fields=FIELDS, **more):
    found = units(server, corpus=corpus, fields=fields, **more)
    plain = ({k: v for k, v in unit.items() if not k.endswith("id")} for unit in found)
    return sorted(plain, key=lambda unit: (unit["sound"], unit["start"], unit["end"], unit["type"]))


def stored(server):
    return {path.name for path in (server.settings.home / "blobs").glob("??/*")}


def bundle_of(server, corpus):
    return (
        server.http.get(f"/v1/corpora/{corpus_id(server, corpus)}/bundle")
        .raise_for_status()
        .content
    )


def send(server, bundle, **form):
    return server.http.post("/v1/imports", files={"file": ("b", bundle)}, data=form)


def pull(server, url, corpus, **body):
    answer = server.http.post("/v1/pulls", json={"url": url, "corpus": corpus, **body})
    return server.wait(ok(answer)["job"])


def repacked(bundle, change):
    with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def redescribed(change):
    """Changes the last sound's description, and mends its checksum."""

    def apply(members):
        manifest = json.loads(members["manifest.json"])
        part = manifest["sounds"][-1]["description"]
        description = json.loads(members[f"parts/{part['hash']}"])
        change(description)
        content = json.dumps(description).encode()
        part.update(hash=hashlib.sha256(content).hexdigest(), size=len(content))
        members.update({f"parts/{part['hash']}": content, "manifest.json": json.dumps(manifest)})

    return apply


def fill(server, corpus):
    """Its sounds are like no others."""
    seed = int(corpus[-8:], 16)
    add(
        server,
        "a.wav",
        glide(200, 900) + noise(1, seed=seed) / 9,
        corpus,
        licence="CC0",
        author="A",
    )
    add(server, "b.wav", glide(800, 300) + noise(1, seed=seed + 1) / 9, corpus)
    return corpus


def assert_the_same_synthesis(one, other, corpus):
    here, there = (synthesise(server, glide(250, 700), corpus) for server in (one, other))
    assert np.array_equal(here.samples, there.samples)
    assert here.report["total_cost"] == there.report["total_cost"]


def test_a_bundle_carries_everything_and_twice_is_as_once(server, other, corpus):
    fill(server, corpus)
    ok(
        server.http.post(
            "/v1/categories", json={"name": f"{corpus}_hits", "parents": ["percussion"]}
        )
    )
    add(
        server,
        "c.wav",
        hits([0, 0.3], 0.6),
        corpus,
        segment="onset:parts=yes",
        category=f"{corpus}_hits",
    )
    for name, facts, values in (
        (f"{corpus}_mood", {"datatype": "symbol"}, {"c.wav": "calm"}),
        (f"{corpus}_push", {"curve": True}, {"c.wav": 3}),
    ):
        ok(server.http.post("/v1/descriptors", json={"name": name, **facts}))
        files = {
            "file": (
                "v.csv",
                f"sound,{name}\n{sounds(server, corpus)['c.wav']['id']},{values['c.wav']}\n",
            )
        }
        ok(server.http.post("/v1/descriptors/values", files=files))
    bundle, fields = bundle_of(server, corpus), f"{FIELDS},{corpus}_mood,{corpus}_push"
    assert finished(other, ok(send(other, bundle))["job"])["added"] == 3
    assert held(other, corpus, fields) == held(server, corpus, fields)
    assert {unit["values"][f"{corpus}_mood"] for unit in held(other, corpus, fields)} == {
        None,
        "calm",
    }
    assert held(other, corpus, where="category=percussion") == held(server, f"{corpus}_hits")
    assert [sounds(other, corpus)["a.wav"][key] for key in ("licence", "author")] == ["CC0", "A"]
    assert_the_same_synthesis(server, other, corpus)

    before, blobs = units(other, corpus=corpus), stored(other)
    assert finished(other, ok(send(other, bundle))["job"])["unchanged"] == 3
    assert (units(other, corpus=corpus), stored(other)) == (before, blobs)


def test_importing_onto_the_same_sounds_makes_no_second_copy(server, corpus):
    finished(
        server,
        ok(send(server, bundle_of(server, fill(server, corpus)), corpus=f"{corpus}b"))["job"],
    )
    assert units(server, corpus=f"{corpus}b") == units(server, corpus=corpus)


def test_only_the_units_of_the_corpus_leave(server, other, corpus):
    ids = [unit["id"] for unit in units(server, corpus=fill(server, corpus))[2:5]]
    few = ok(server.http.post("/v1/corpora", json={"name": f"{corpus}f"}))
    ok(server.http.post(f"/v1/corpora/{few['id']}/members", json={"unit_ids": ids}))
    finished(other, ok(send(other, bundle_of(server, few["name"])))["job"])
    assert held(other, few["name"]) == held(server, few["name"])
    assert [sound["unit_counts"] for sound in sounds(other, few["name"]).values()] == [{"grain": 3}]


def test_a_bad_bundle_leaves_nothing_behind(server, other, corpus):
    bundle, blobs = bundle_of(server, fill(server, corpus)), stored(other)
    audio = f"parts/{sounds(server, corpus)['b.wav']['content_hash']}"
    cycle = {"parent_pairs": [[0, 1], [1, 0]]}
    for broken, cause in [
        (bundle[:-200], "cut short"),
        (repacked(bundle, lambda m: m.update({"../escape": b"x"})), "a file named '../escape'"),
        (repacked(bundle, lambda m: m.update({audio: bytes(90 << 20)})), "far more than"),
        (repacked(bundle, lambda m: m.update({audio: m[audio][:-1] + b"?"})), "checksum"),
        (repacked(bundle, lambda m: m.pop(audio)), "lacks"),
        (repacked(bundle, lambda m: m.update({"manifest.json": b"[" * 9999})), "nested too deeply"),
        (bundle_with_version(bundle, 2), "does not know"),
        (
            repacked(bundle, redescribed(lambda d: d["segmentations"][0].update(cycle))),
            "within itself",
        ),
        (
            repacked(bundle, redescribed(lambda d: d.update(curves=d["summaries"]))),
            "curves of 'b.wav'",
        ),
    ]:
        answer = send(other, broken)
        error = (
            other.wait(answer.json()["job"])["error"] if answer.is_success else problem(answer, 422)
        )
        assert cause in error["detail"]
        problem(other.http.get("/v1/corpora", params={"name": corpus}), 404)
        assert stored(other) == blobs


def bundle_with_version(bundle, version):
    def change(members):
        manifest = json.loads(members["manifest.json"]) | {"format_version": version}
        members["manifest.json"] = json.dumps(manifest)

    return repacked(bundle, change)


def test_what_another_version_analysed_is_brought_up_to_date(server, other, corpus):
    def older(description):
        description["analysis_version"] = "older"
        next(column for column in description["columns"] if column[0] == "level")[0] = "gone"

    bundle = repacked(bundle_of(server, fill(server, corpus)), redescribed(older))
    result = finished(other, ok(send(other, bundle))["job"])
    assert "Another version analysed 1 of" in result["warnings"][0]
    finished(other, result["reanalysis_job_ids"][0])
    assert held(other, corpus) == held(server, corpus)


def test_a_pull_follows_later_changes(server, other, corpus):
    assert pull(other, server.url, fill(server, corpus))["result"]["added"] == 2
    assert_the_same_synthesis(server, other, corpus)
    before, kept = sounds(server, corpus), units(other, corpus=corpus, where="sound=a.wav")
    ok(server.http.delete(f"/v1/sounds/{before['b.wav']['id']}"))
    ok(server.http.patch(f"/v1/sounds/{before['a.wav']['id']}", json={"licence": "CC-BY-4.0"}))
    add(
        server,
        "a.wav",
        server.http.get(f"/v1/sounds/{before['a.wav']['id']}/original").content,
        corpus,
        category="flute",
    )
    add(server, "c.wav", tone(317), corpus)
    result = pull(other, server.url, corpus)["result"]
    assert [result[key] for key in ("added", "updated", "unchanged", "removed")] == [1, 1, 0, 1]
    assert held(other, corpus) == held(server, corpus)
    assert units(other, corpus=corpus, where=["category=flute", "licence=CC-BY-4.0"]) == kept


def test_a_lazy_pull_fetches_audio_when_it_is_played(server, other, corpus):
    audio = {sound["content_hash"] for sound in sounds(server, fill(server, corpus)).values()}
    blobs = stored(other)
    assert pull(other, server.url, corpus, lazy=True)["result"]["added"] == 2
    assert stored(other) == blobs
    synthesise(other, tone(400), corpus, filters=["sound=a.wav"])
    assert len(audio & stored(other)) == 1
    assert_the_same_synthesis(server, other, corpus)


@contextmanager
def go_between(answer):
    """A server on loopback. `answer(path)` gives a status, headers and a body."""
    seen = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            seen.append((self.path, self.headers["Authorization"]))
            status, headers, body = answer(self.path)
            self.send_response(status)
            for name, value in {**headers, "Content-Length": len(body)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mock:
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{mock.server_port}", seen
        mock.shutdown()


def test_a_broken_pull_resumes_with_what_is_missing(server, other, corpus):
    first, second = (
        sounds(server, fill(server, corpus))[n]["content_hash"] for n in ("a.wav", "b.wav")
    )
    faults = [second]

    def relay(path):
        is_broken = faults and faults[0] in path and faults.pop()
        return 200, {}, server.http.get(path).content[: 100 if is_broken else None]

    with go_between(relay) as (url, seen):
        assert "checksum" in pull(other, url, corpus)["error"]["detail"]
        assert list(sounds(other, corpus)) == ["a.wav"]
        assert pull(other, url, corpus)["result"]["added"] == 1
    assert [sum(key in path for path, _ in seen) for key in (first, second)] == [1, 2]
    assert held(other, corpus) == held(server, corpus)


def test_a_token_does_not_follow_a_redirect_or_show_in_the_job(other, corpus):
    with (
        go_between(lambda path: (404, {}, b"")) as (elsewhere, arrived),
        go_between(lambda path: (307, {"Location": elsewhere + path}, b"")) as (url, asked),
    ):
        job = pull(other, url, corpus, token="hunter2")
    assert ([token for _, token in asked], [token for _, token in arrived]) == (
        ["Bearer hunter2"],
        [None],
    )
    assert "answered 404" in job["error"]["detail"]
    assert "hunter2" not in json.dumps(job)


def test_the_commands(server, other, corpus, tmp_path):
    file = tmp_path / "c.caterpillar"
    assert server.cli("export", "--corpus", fill(server, corpus), "-o", file).returncode == 0
    assert "2 sounds added" in other.cli("import", file).stdout
    assert "2 unchanged" in other.cli("pull", server.url, "--corpus", corpus).stdout


def test_credits_stay_as_they_were_and_licences_filter(server, corpus):
    result = synthesise(server, tone(400), fill(server, corpus), filters=["licence~cc0"])
    ok(
        server.http.patch(
            f"/v1/sounds/{sounds(server, corpus)['a.wav']['id']}", json={"licence": "mine"}
        )
    )
    text = server.http.get(f"/v1/syntheses/{result.report['id']}/export?format=credits").text
    assert "a.wav\n  Author: A\n  Licence: CC0\n  Used: 0.50 s" in text
    assert "b.wav" not in text
