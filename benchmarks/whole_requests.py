"""Whole requests to a running server: `python -m benchmarks.whole_requests [GAMUT_PYTHON]`.

A request is the upload of a target that the server has not seen, the job, and the download of the
audio. GAMUT_PYTHON is an interpreter that has gamut 1.2.1.
"""

import json
import subprocess
import sys
import tempfile
import uuid
from pathlib import Path

import numpy as np
from tests.support.calls import add, add_target, finished, ok, request_synthesis
from tests.support.server import running_server

from benchmarks import large_corpus, workbench
from benchmarks.workbench import timed
from caterpillar.audio.decode import Audio, read_audio
from caterpillar.audio.encode import encode
from caterpillar.selection.presets import PRESETS

RUNS = 5


def unseen(audio):
    gain = np.float32(np.random.default_rng().uniform(0.8, 0.9))
    return encode(Audio(audio.samples * gain, audio.sample_rate), "flac")


def request(server, audio, corpus, **recipe):
    data = unseen(audio)

    def work():
        requested = ok(request_synthesis(server, add_target(server, data), corpus, **recipe))
        finished(server, requested["job"])
        server.http.get(f"/v1/syntheses/{requested['synthesis']['id']}/audio").raise_for_status()

    return timed(work)[0]


def gamut_seconds(python, targets):
    with tempfile.TemporaryDirectory() as folder:
        copies = Path(folder, "corpus")
        copies.mkdir()
        # gamut reads no FLAC.
        wavs = [Path(folder, f"{path.stem}.wav") for path in targets]
        pairs = [(path, copies / f"{path.stem}.wav") for path in workbench.sonic_pi_corpus()]
        for path, copy in [*pairs, *zip(targets, wavs, strict=True)]:
            copy.write_bytes(encode(read_audio(path), "wav"))
        command = [python, "-P", Path(__file__).with_name("gamut_peer.py"), copies, *wavs]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout.splitlines()[-1])


def against_gamut(server, python):
    targets = list(map(workbench.find, workbench.TARGETS))
    theirs = gamut_seconds(python, targets) if python else [np.nan] * len(targets)
    for path, baseline in zip(targets, theirs, strict=True):
        ours = min(request(server, read_audio(path), "sonic-pi") for _ in range(RUNS))
        print(f"{path.stem}: {ours:.2f} s, {ours / baseline:.1f} times gamut's {baseline:.2f} s")


def after_changes(server):
    audio, weights = large_corpus.target(150), PRESETS["mosaic"].recipe["weights"]
    first = request(server, audio, "large")
    warm = np.median([request(server, audio, "large") for _ in range(RUNS)])
    print(f"150 target units from 80,000: {warm:.2f} s, and {first:.1f} s the first time")
    random, changed, grown = np.random.default_rng(0), [], []
    for _ in range(RUNS):
        others = {name: weight * 4 ** random.uniform(-1, 1) for name, weight in weights.items()}
        changed.append(request(server, audio, "large", weights=others))
    print(f"after the weights changed: {np.median(changed) / warm:.2f} times as long")
    added = []
    for _, (_, data) in zip(range(RUNS), large_corpus.sounds(seed=1), strict=False):
        added.append(add(server, f"{uuid.uuid4().hex}.flac", data, "large"))
        grown.append(request(server, audio, "large"))
    print(f"after a sound was added: {np.median(grown) / warm:.2f} times as long")
    for sound_id in added:
        ok(server.http.delete(f"/v1/sounds/{sound_id}"))


if __name__ == "__main__":
    with workbench.bench_context() as context:
        for path in workbench.sonic_pi_corpus():
            workbench.add(context, path.name, path.read_bytes(), "sonic-pi")
        large_corpus.fill(context, "large", 80_000)
        with running_server(context.settings) as server:
            against_gamut(server, sys.argv[1] if len(sys.argv) > 1 else None)
            after_changes(server)
