"""Taggers and dictionaries as models: on files, on a voice, and in a bundle."""

import json

from tests.support.calls import finished, ok, problem, units
from tests.support.server import running_server
from tests.support.voices import festival_labels, spoken

TAGGED = "See/VERB me/PRON ,/PUNCT Ma/PROPN ./PUNCT\nMeet/VERB Tom/PROPN ./PUNCT\n"
CONLLU = (
    "# text = Meet me\n1\tMeet\tmeet\t{}\t_\t_\t0\troot\t_\t_\n2\tme\tI\t{}\t_\t_\t1\tobj\t_\t_\n\n"
)


def request(server, name, kind, content, **form):
    form = {"name": name, "kind": kind, **form}
    answer = server.http.post("/v1/models", data=form, files={"file": ("words.txt", content)})
    return ok(answer)["job"]


def train(server, name, kind, content, **form):
    return finished(server, request(server, name, kind, content, **form))["model_id"]


def add_speech(server, corpus, text, phones):
    files = {
        "file": (f"{corpus} {text}wav", spoken(phones)),
        "labels": ("phones.lab", festival_labels(phones)),
        "transcript": ("words.txt", text),
    }
    finished(
        server, ok(server.http.post("/v1/sounds", files=files, data={"corpus": corpus}))["job"]
    )


def tags(server, corpus):
    found = units(server, corpus=corpus, fields="part_of_speech")
    return {(u["sound"], u["type"], u["start"]): u["values"]["part_of_speech"] for u in found}


def read(server, corpus, text):
    answer = ok(server.http.post("/v1/pronunciations", json={"text": text, "corpus": corpus}))
    return [
        (" ".join(phone for s in word["syllables"] for phone in s["phones"]), word["tag"])
        for word in answer["sentences"][0]["words"]
    ]


def test_a_tagger_fills_and_evaluates_files(server, corpus, tmp_path):
    model = train(server, corpus, "tagger", TAGGED)
    given, written = tmp_path / "in.conllu", tmp_path / "out.conllu"
    given.write_text(CONLLU.format("_", "NOUN"))
    run = server.cli("tag", corpus, given, "-o", written, "--evaluate", "--json")
    assert written.read_text() == CONLLU.format("VERB", "PRON")
    assert json.loads(run.stdout)["confusions"] == {"NOUN as PRON": 1}

    train(server, corpus, "tagger", "Oh/INTJ", mode="extend")
    answer = ok(server.http.post(f"/v1/models/{model}/tags", json={"text": "Oh, see me."}))
    assert [w["tag"] for w in answer["sentences"][0]] == ["INTJ", "PUNCT", "VERB", "PRON", "PUNCT"]


def test_what_is_no_tagger_is_refused(server, corpus):
    job = server.wait(request(server, corpus, "tagger", "No tags here."))
    assert "No sentence has a tag" in job["error"]["detail"]
    model = train(server, corpus, "dictionary", "ma M AA1")
    refusal = problem(server.http.post(f"/v1/models/{model}/tags", json={"text": "Ma"}), 422)
    assert "of the kind dictionary" in refusal["detail"]
    data = server.http.get(f"/v1/models/{model}/data").content
    form = {"name": f"{corpus}_copy", "kind": "tagger"}
    problem(server.http.post("/v1/models/uploads", data=form, files={"file": data}), 422)


def test_a_voice_is_tagged_around_its_corrections_and_takes_its_models_along(
    server, corpus, settings
):
    add_speech(server, corpus, "See me, Ma.", "pau pau s iy m iy pau m aa pau")
    me = units(server, corpus=corpus, type="word")[1]
    ok(server.http.put(f"/v1/units/{me['id']}/values/part_of_speech", json={"value": "MINE"}))
    model = train(server, corpus, "tagger", TAGGED)
    ok(server.http.patch(f"/v1/models/{model}", json={"corpus": corpus}))
    add_speech(server, corpus, "Meet Tom.", "pau pau m iy t t aa m pau")

    def of_type(kind):
        return [tag for key, tag in tags(server, corpus).items() if key[1] == kind]

    assert of_type("word") == ["VERB", "MINE", "PROPN", "VERB", "PROPN"]
    assert of_type("semiphone")[:8] == [None, None, *["VERB"] * 4, "PRON", "PRON"]

    # Tagging afterwards reaches the same units as tagging while adding.
    before = tags(server, corpus)
    train(server, corpus, "tagger", TAGGED.replace("VERB", "V"), mode="replace")
    after = tags(server, corpus)
    assert after == {key: "V" if tag == "VERB" else tag for key, tag in before.items()}

    train(server, f"{corpus}_words", "dictionary", "tom T OW1 M", corpus=corpus)
    assert read(server, corpus, "Meet Tom") == [("m i t", "V"), ("t oU m", "PROPN")]
    assert read(server, None, "Tom") == [("t A m", None)]

    [row] = ok(server.http.get("/v1/corpora", params={"name": corpus}))["items"]
    bundle = server.http.get(f"/v1/corpora/{row['id']}/bundle").content
    with running_server(settings) as other:
        finished(other, ok(other.http.post("/v1/imports", files={"file": ("b", bundle)}))["job"])
        assert read(other, corpus, "Meet Tom") == read(server, corpus, "Meet Tom")
        assert tags(other, corpus) == after
        ok(other.http.patch(f"/v1/models/{model_named(other, corpus)}", json={"corpus": corpus}))
        assert tags(other, corpus) == after


def model_named(server, name):
    return ok(server.http.get("/v1/models", params={"name": name}))["items"][0]["id"]
