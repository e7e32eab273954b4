import json

import pytest
import soundfile
from tests.support.calls import add, add_target, finished, ok, problem, result_of, synthesise, units
from tests.support.sounds import tone
from tests.support.voices import (
    SECONDS,
    SENTENCES,
    festival_labels,
    phones_heard,
    spoken,
    write_voice,
)

VOICE = "voice_of_tones"


@pytest.fixture(scope="module")
def voice(server, tmp_path_factory):
    folder = write_voice(tmp_path_factory.mktemp("voice"))
    run = server.cli("add", str(folder), "--corpus", VOICE)
    assert run.returncode == 0, run.stderr
    assert "Skipping" not in run.stderr
    assert "Warning" not in run.stderr
    return VOICE


def of_sound(server, corpus, sound, kind, fields, *where):
    found = units(server, corpus=corpus, type=kind, fields=fields, where=[f"sound~{sound}", *where])
    names = fields.split(",")
    found.sort(key=lambda unit: unit["start"])
    return [tuple(unit["values"][name] for name in names) for unit in found]


def text_target(server, text, corpus=VOICE, **more):
    return server.http.post("/v1/targets/texts", json={"text": text, "corpus": corpus, **more})


def say(server, text, **recipe):
    return synthesise(server, ok(text_target(server, text))["target"]["id"], VOICE, **recipe)


def test_labels_and_transcripts_become_a_tree_of_described_units(server, voice):
    fields = "phone,word,phonetic_syllable,stress,first_in_word,last_in_sentence,is_predicted"
    assert of_sound(server, voice, "three", "phone", fields, "word=nemo") == [
        ("n", "nemo", "n i", 1, True, False, False),
        ("i", "nemo", "n i", 1, False, False, False),
        ("m", "nemo", "m oU", 0, False, False, False),
        ("oU", "nemo", "m oU", 0, False, True, False),
    ]
    halves = of_sound(server, voice, "two", "semiphone", "diphone,begins_phone", "phone=oU")
    assert halves == [("n-oU", True), ("oU-t", False)]
    assert of_sound(server, voice, "two", "phone", "phone", "category=nasal") == [("n",), ("m",)]
    assert of_sound(server, voice, "two", "sentence", "label") == [("no tom",)]

    (unit,) = units(server, corpus=voice, type="semiphone", where=["diphone=oU-t", "phone=t"])
    ancestry = []
    while parents := ok(server.http.get(f"/v1/units/{unit['id']}"))["parents"]:
        found = [ok(server.http.get(f"/v1/units/{parent}")) for parent in parents]
        ancestry += sorted(each["type"] for each in found)
        unit = next(each for each in found if each["type"] != "diphone")
    assert ancestry == ["diphone", "phone", "syllable", "word", "sentence"]


def test_corrected_transcripts_and_labels_are_followed(server, corpus):
    phones = "pau t ow m aa pau"

    def send(transcript):
        files = {
            "file": ("toma.wav", spoken(phones)),
            "labels": ("toma.lab", festival_labels(phones)),
            "transcript": ("toma.txt", transcript),
        }
        added = ok(server.http.post("/v1/sounds", files=files, data={"corpus": corpus}))
        return finished(server, added["job"])["warnings"] if added["job"] else None

    assert "transcript was not used" in send("Fish and chips with vinegar.")[0]
    assert of_sound(server, corpus, "toma", "word", "word") == []
    assert send("Toe, Ma.") == []
    assert of_sound(server, corpus, "toma", "word", "word") == [("toe",), ("ma",)]
    assert send("Toe, Ma.") is None

    (unit,) = units(server, corpus=corpus, type="phone", where="phone=m")
    ok(server.http.patch(f"/v1/units/{unit['id']}", json={"label": "s", "start": 0.32}))
    fields = "phone,diphone,phonetic_word"
    assert of_sound(server, corpus, "toma", "semiphone", fields, "category=fricative") == [
        ("s", "oU-s", "s A"),
        ("s", "s-A", "s A"),
    ]
    assert of_sound(server, corpus, "toma", "phone", "next_phone", "phone=oU") == [("s",)]
    assert not units(server, corpus=corpus, where="category=nasal")


def test_labels_and_transcripts_are_found_where_options_say(server, corpus, tmp_path):
    phones = "pau s ow m pau"
    (tmp_path / "elsewhere").mkdir()
    (tmp_path / "elsewhere" / "take.lab").write_text(festival_labels(phones))
    (tmp_path / "take.wav").write_bytes(spoken(phones))
    (tmp_path / "said.csv").write_text("other,Soam.")
    options = ["--corpus", corpus, "--labels", "elsewhere", "--transcripts", "said.csv"]
    assert "nothing for any" in server.cli("add", "take.wav", *options, cwd=tmp_path).stderr
    (tmp_path / "said.csv").write_text("take,Soam.")
    assert server.cli("add", "take.wav", *options, cwd=tmp_path).returncode == 0
    assert of_sound(server, corpus, "take", "word", "word,phonetic_word") == [("soam", "s oU m")]


def test_say_plays_the_phones_of_new_words(server, voice, tmp_path):
    arguments = ["Tea notes", "--corpus", voice, "-o", "said.wav", "--report", "said.json"]
    run = server.cli("say", *arguments, cwd=tmp_path)
    assert run.returncode == 0, run.stderr
    assert phones_heard(*soundfile.read(tmp_path / "said.wav")) == "t iy n ow t s"
    report = json.loads((tmp_path / "said.json").read_text())
    assert report["preset"] == "speech"
    assert "diphone" in {unit["type"] for unit in report["units"]}


def test_a_recorded_sentence_comes_back_and_can_be_revised(server, voice):
    first = say(server, SENTENCES["three"][0])
    assert {unit["sound"] for unit in first.units} == {"wav/three.wav"}

    (banned,) = units(server, corpus=voice, type="phone", where=["sound~three", "phone=t"])
    (forced,) = units(server, corpus=voice, type="phone", where=["sound~two", "phone=n"])
    revision = {
        "keep": [0, 1],
        "ban": [banned["id"]],
        "force": [{"time": 4.5 * SECONDS, "unit": forced["id"]}],
    }
    second = result_of(
        server, server.http.post(f"/v1/syntheses/{first.report['id']}/revisions", json=revision)
    )
    assert phones_heard(second.samples, second.rate) == "m iy t n iy m ow"
    assert [unit["unit"] for unit in second.units[:1]] == [first.units[0]["unit"]]
    middle = [u["sound"] for u in second.units if 0.3 < u["start"] + u["duration"] / 2 < 0.5]
    assert set(middle) == {"wav/two.wav"}


def test_candidates_keep_to_their_phone_and_back_off_to_the_nearest(server, voice):
    added = ok(text_target(server, "/d i z/"))
    assert added["warnings"] == [
        "The voice has no /d/; its nearest is /t/.",
        "The voice has no /z/; its nearest is /s/.",
    ]
    # With so light a weight, only preselection keeps the smoother wrong phones out.
    recipe = {"weights": {"phone": 1e-6}, "search": {"back_off_below": 1}}
    result = synthesise(server, added["target"]["id"], voice, **recipe)
    assert phones_heard(result.samples, result.rate) == "t iy s"

    result = say(server, "/n i/", filters=["phone!=n"])
    assert phones_heard(result.samples, result.rate) == "m iy"


def test_a_recording_gives_the_timing(server, voice):
    recording = add_target(server, spoken("pau pau n ow ow ow pau pau m iy pau"))
    (doubt,) = ok(text_target(server, "/s i t/ me", recording_id=recording))["warnings"]
    assert "does not sound like the text" in doubt
    added = ok(text_target(server, "no me", recording_id=recording))
    assert added["warnings"] == []
    target = added["target"]
    written = ok(server.http.get(f"/v1/targets/{target['id']}/document"))["units"]
    assert [unit["values"]["phone"] for unit in written] == ["_", "n", "oU", "_", "m", "i", "_"]
    starts = [unit["start"] for unit in written]
    assert starts == pytest.approx([0, 0.2, 0.3, 0.6, 0.8, 0.9, 1.0], abs=0.035)

    result = synthesise(server, target["id"], voice, transform={"max_transposition": 0})
    assert result.report["preset"] == "dubbing"
    assert phones_heard(result.samples, result.rate) == "n ow ow ow m iy"


def test_what_cannot_be_said_is_explained(server, voice, corpus):
    add(server, "no speech.wav", tone(311), corpus)
    assert "has no phones" in problem(text_target(server, "me", corpus), 422)["detail"]
    assert "nothing to say" in problem(text_target(server, "..."), 422)["detail"]
    assert "no phone like /qq7/" in problem(text_target(server, "/m qq7/"), 422)["detail"]
