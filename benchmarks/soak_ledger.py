"""The sounds that the soak has sent, and what must be true of them."""

import hashlib
import io
from collections import Counter

import numpy as np
import soundfile

from benchmarks.soak_rig import until

CORPUS, SEGMENT, RATE = "soak", "grain:length=0.1", 44100
SECONDS, UNITS_PER_SOUND = 1, 10

_HALF_MADE = f"""
    SELECT sound.name FROM unit JOIN base_file sound ON sound.id = base_file_id
    LEFT JOIN unit_summary ON unit_id = unit.id
    WHERE kind = 'sound' AND type <> 'representant' GROUP BY sound.id
    HAVING count(*) <> {UNITS_PER_SOUND} OR count(unit_id) <> count(*)
        OR NOT bool_and(EXISTS (SELECT FROM unit_in_corpus WHERE unit_id = unit.id))
"""


class Ledger:
    def __init__(self, rig, seed):
        self._rig, self._random = rig, np.random.default_rng(seed)
        self._made = 0
        self.accepted = {}
        """The hash of each sound that the server has said it has, by name."""
        self.doomed = set()
        """The names of those that may fail."""
        self.looks = 0

    def new_sound(self, channels=1):
        """A name and bytes that no other has."""
        self._made += 1
        time = np.arange(SECONDS * RATE)[:, None] / RATE
        tone = 0.3 * np.sin(2 * np.pi * self._random.uniform(100, 900) * time)
        samples, file = tone + self._random.normal(0, 0.02, (len(time), channels)), io.BytesIO()
        soundfile.write(file, samples, RATE, "FLOAT", format="WAV")
        return f"{self._made}.wav", file.getvalue()

    def new_folder(self, count):
        """Gives it, and its sounds."""
        folder = self._rig.folder / f"sounds-{self._made}"
        folder.mkdir()
        sounds = [self.new_sound() for _ in range(count)]
        for name, data in sounds:
            (folder / name).write_bytes(data)
        return folder, sounds

    def send(self, sound, corpus=CORPUS):
        form = {"corpus": corpus, "segment": SEGMENT}
        answer = self._rig.http.post("/v1/sounds", files={"file": sound}, data=form)
        assert answer.status_code in (200, 202, 503), answer.text
        if answer.is_success:
            self.accept(sound)
        return answer

    def accept(self, sound):
        self.accepted[sound[0]] = hashlib.sha256(sound[1]).hexdigest()

    def look_for_half_made_units(self):
        """In one snapshot, which is all that any reader can see."""
        names = self._rig.rows(_HALF_MADE)
        assert not names, f"Half-made or doubled units are visible in {names}."
        self.looks += 1

    def settle(self):
        """Wait for all jobs, and check every sound. Gives the sounds by name."""

        def is_idle():
            self.look_for_half_made_units()
            active = self._rig.rows("SELECT FROM job WHERE status IN ('queued', 'running')")
            return not active and self._rig.http.get("/health").is_success

        until(is_idle, "the jobs to end")
        self.look_for_half_made_units()
        page = self._rig.http.get("/v1/sounds", params={"limit": 2000}).raise_for_status().json()
        assert page["next_cursor"] is None, "Too many sounds for one page."
        names = Counter(sound["name"] for sound in page["items"])
        assert max(names.values()) == 1, f"Stored twice: {names.most_common(1)}."
        sounds = {sound["name"]: sound for sound in page["items"]}
        for name, content_hash in self.accepted.items():
            assert sounds.get(name, {}).get("content_hash") == content_hash, f"{name} is lost."
        for name, sound in sounds.items():
            if name in self.doomed and sound["status"] == "failed":
                assert sound["error"]["detail"], sound
                assert not sound["unit_counts"], sound
            else:
                assert sound["status"] == "ready", sound
                assert sound["unit_counts"] == {"grain": UNITS_PER_SOUND}, sound
        return sounds
