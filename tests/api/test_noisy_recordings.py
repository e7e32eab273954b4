import io

import numpy as np
import pytest
import soundfile
from tests.support import noise as lab
from tests.support.calls import add, finished, ok, post_sound, problem, synthesise, units
from tests.support.sounds import RATE, noise, tone, wav

from caterpillar.services import backups, sounds
from caterpillar.services.transfers import importing


def take(hertz):
    """A note in the second half of two seconds, and the backing that is heard throughout."""
    backing = np.ravel(noise(2, seed=hertz))
    return np.pad(np.ravel(tone(hertz, 1)), (RATE, 0)) + backing / 2, backing


def clean(server, id, backing=None, **fields):
    files = None if backing is None else {"backing": ("backing.wav", wav(backing))}
    return server.http.post(f"/v1/sounds/{id}/cleaning", data=fields, files=files)


def first_level(server, corpus):
    return units(server, corpus=corpus, fields="level")[2]["values"]["level"]


def test_a_filter_on_snr_keeps_noisy_units_out_of_a_selection(server, corpus, test_data):
    *takes, (target, _) = lab.utterances(test_data, 7, 400)
    for number, (samples, _) in enumerate(takes):
        noisy = number % 2
        samples = samples + noisy * lab.noise_for(samples, 5, seed=number)
        add(server, f"{'noisy' if noisy else 'clean'}{number}.wav", wav(samples, lab.RATE), corpus)
    target = wav(target + lab.noise_for(target, 5), lab.RATE)

    def noisy_share(**recipe):
        chosen = synthesise(server, target, corpus, **recipe).units
        return np.mean([unit["sound"].startswith("noisy") for unit in chosen])

    assert noisy_share() > 0.5
    assert noisy_share(filters=["snr>15"]) <= 0.1
    assert noisy_share(weights={"noise_floor": 10}, join={"features": {"noise_floor": 1}}) == 1


def test_semitone_spectra_are_computed_when_named(server, corpus):
    ids = [add(server, f"{hertz}.wav", tone(hertz, 0.3), corpus) for hertz in (311, 622)]
    unit = units(server, corpus=corpus)[1]["id"]
    assert "semitone_spectrum" not in server.http.get(f"/v1/units/{unit}").text
    recipe = {"weights": {"semitone_spectrum": 100}, "join": {"features": {"semitone_spectrum": 1}}}
    assert {u["sound"] for u in synthesise(server, tone(622, 0.2), corpus, **recipe).units} == {
        "622.wav"
    }
    asked = {"descriptors": "semitone_spectrum[note63]"}
    curves = ok(server.http.get(f"/v1/sounds/{ids[0]}/curves", params=asked))["curves"]
    assert curves["semitone_spectrum[note63]"][25] == pytest.approx(0, abs=0.5)


def test_a_cleaned_sound_is_played_and_can_be_restored(server, corpus):
    recording, backing = take(451)
    id = add(server, "take.wav", recording, corpus)
    before = [unit["id"] for unit in units(server, corpus=corpus)]
    loud = synthesise(server, noise(0.3), corpus, transform={"gain": "none"}, filters=["end<0.9"])
    finished(server, ok(clean(server, id, backing))["job"])

    assert [unit["id"] for unit in units(server, corpus=corpus)] == before
    quiet = synthesise(server, noise(0.3), corpus, transform={"gain": "none"}, filters=["end<0.9"])
    assert lab.decibels(quiet.samples) < lab.decibels(loud.samples) - 15
    assert server.http.get(f"/v1/sounds/{id}/original").content == wav(recording)
    heard = soundfile.read(io.BytesIO(server.http.get(f"/v1/sounds/{id}/audio").content))[0]
    assert len(heard) == len(recording)
    assert lab.decibels(heard[:RATE]) < -45
    assert ok(clean(server, id, backing))["job"] is None
    assert ok(post_sound(server, "take.wav", recording, corpus))["job"] is None
    assert "Give the backing track again" in problem(clean(server, id, dereverb="wpe"), 409)["fix"]

    raw = add(server, "take.wav", recording, f"{corpus}_raw")
    assert raw != id
    assert first_level(server, corpus) < first_level(server, f"{corpus}_raw") - 15
    finished(server, ok(clean(server, id, restore=True))["job"])
    assert first_level(server, corpus) == first_level(server, f"{corpus}_raw")
    assert ok(server.http.get(f"/v1/sounds/{id}"))["cleaning"] is None


def test_a_noise_region_changes_the_values_and_the_foreground(server, corpus):
    hum = np.ravel(tone(123, 2, 0.03)) + np.pad(np.ravel(tone(700, 1)), (RATE, 0))
    id = add(server, "hum.wav", hum, corpus, segment="foreground")
    assert [unit["type"] for unit in units(server, corpus=corpus)] == ["segment"]
    finished(server, ok(clean(server, id, noise_region="0.1-0.9"))["job"])
    room, note = units(server, corpus=corpus, fields="snr")
    assert (room["type"], note["values"]["snr"]) == ("room_tone", pytest.approx(20, abs=1))


def test_a_cleaning_that_fails_changes_nothing(server, corpus):
    id = add(server, "take.wav", take(452)[0], corpus)
    before = ok(server.http.get(f"/v1/sounds/{id}"))
    for fields in ({}, {"noise_region": "2-1"}, {"dereverb": "magic"}):
        problem(clean(server, id, **fields), 422)
    for answer, cause in [
        (clean(server, id, noise(2, seed=9)), "cannot be found"),
        (clean(server, id, noise_region="5-6"), "ends at 2.00 s"),
    ]:
        assert cause in server.wait(ok(answer)["job"])["error"]["detail"]
    assert ok(server.http.get(f"/v1/sounds/{id}")) == before


def test_the_original_travels_in_a_bundle_and_is_checked(server, context, corpus, tmp_path):
    def ignore(*_):
        pass

    recording, backing = take(453)
    for name, samples in (("take.wav", recording), ("backing.wav", backing)):
        (tmp_path / name).write_bytes(wav(samples))
    options = ["--cancel", "backing.wav", "--dereverb", "--noise-region", "0-0.8"]
    for command in (["add", "take.wav", *options], ["export", "-o", "out.bundle"]):
        done = server.cli(*command, "--corpus", corpus, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    job = importing.request_import(
        context, io.BytesIO((tmp_path / "out.bundle").read_bytes()), None
    )
    importing.import_bundle(context, job.arguments, ignore)

    (sound,) = sounds.list_sounds(context, sounds.SoundSearch(), 0, 9)
    assert sound.cleaning.endswith("+wpe")
    assert sound.noise_region == [0, 0.8]
    assert backups.check(context, ignore, prune=True).faults == []
    assert context.blobs.local_path(sound.original_hash).read_bytes() == wav(recording)
    context.blobs.delete(sound.original_hash)
    assert "original of 'take.wav'" in backups.check(context, ignore).faults[0]
    sounds.delete_sounds(context, [sound.id])
    assert set(context.blobs.hashes()) <= {job.arguments["bundle"]}
