"""Records this version for later ones to honour: `python -m tests.compatibility.record`."""

import hashlib
import json
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path

from tests.compatibility import interface
from tests.support.calls import ok
from tests.support.server import run_cli, running_server

from caterpillar.audio.encode import encode
from caterpillar.audio.types import Audio
from caterpillar.settings import Settings
from caterpillar.synthesis.demo_sounds import demo_corpus, demo_target

SECONDS = 1.2
FIELDS = "f0,loudness,mfcc[1],level,label,mood"
TEXTS = {
    "sounds/bowed.txt": "0.1\t0.6\tfirst\n0.6\t1.1\tsecond\n",
    "moods.csv": "sound,mood\nplucked.flac,bright\n",
}
COMMANDS = """
    add sounds --corpus kept --category strings --author Caterpillar --licence CC0-1.0
    descriptor add mood --type symbol
    descriptor load moods.csv
    preset save smooth --set join.weight=4
    model train order --kind ngram --corpus kept --symbol timbre:4 --order 2
    synth target.flac --corpus kept --preset smooth -o result.wav
"""


def write_material(folder):
    (folder / "sounds").mkdir()
    sounds = {f"sounds/{name}": demo_corpus()[f"{name}/low.wav"] for name in ("plucked", "bowed")}
    for name, audio in {**sounds, "target": demo_target()}.items():
        start = Audio(audio.samples[: round(SECONDS * audio.sample_rate)], audio.sample_rate)
        (folder / f"{name}.flac").write_bytes(encode(start, "flac"))
    for name, text in TEXTS.items():
        (folder / name).write_text(text)


def corpus_facts(server, corpus):
    """What a bundle carries, without the ids that a server gives."""

    def listed(path, keys, **parameters):
        items = ok(server.http.get(path, params={"corpus": corpus, **parameters}))["items"]
        return [{key: item[key] for key in keys.split()} for item in items]

    units = listed("/v1/units", "sound start end type values", fields=FIELDS)
    sounds = listed("/v1/sounds", "name content_hash duration author licence categories")
    return {
        "units": sorted(units, key=lambda unit: (unit["sound"], unit["start"])),
        "sounds": sorted(sounds, key=lambda sound: sound["name"]),
        "models": listed("/v1/models", "name kind summary"),
    }


def server_facts(server):
    """What only a database holds."""
    (synthesis,) = ok(server.http.get("/v1/syntheses"))["items"]
    path = f"/v1/syntheses/{synthesis['id']}"
    return {
        "units": ok(server.http.get(path))["units"],
        "audio": hashlib.sha256(server.http.get(f"{path}/audio").content).hexdigest(),
        "targets": [each["name"] for each in ok(server.http.get("/v1/targets"))["items"]],
        "preset": ok(server.http.get("/v1/presets/smooth"))["recipe"],
    }


def record(release, scratch):
    write_material(scratch)
    settings = Settings(home=scratch / "home", database_url=None, storage_url=None)
    with running_server(settings) as server:
        export = ["export", "--corpus", "kept", "-o", release / "corpus.caterpillar"]
        for command in [*map(str.split, COMMANDS.strip().splitlines()), export]:
            done = server.cli(*command, cwd=scratch)
            assert done.returncode == 0, done.stderr
        assert run_cli(settings, "backup", release / "backup").returncode == 0
        documents = {
            "openapi": ok(server.http.get("/openapi.json")),
            "commands": interface.commands(),
            "recipes": interface.recipes(),
            "migrations": interface.migrations(),
            "stored": {"corpus": corpus_facts(server, "kept"), "server": server_facts(server)},
        }
    for name, document in documents.items():
        # A line for each route, command or part: small, and still readable in a diff.
        (release / f"{name}.json").write_text(
            _in_lines(document, depth=3 if name == "openapi" else 1)
        )


def _in_lines(value, depth):
    if not (depth and isinstance(value, dict)):
        return json.dumps(value)
    lines = (f"{json.dumps(key)}: {_in_lines(item, depth - 1)}" for key, item in value.items())
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    release = (interface.RELEASES / version("caterpillar-server")).resolve()
    if release.exists():
        raise SystemExit(f"Version {release.name} is recorded already. Raise the version first.")
    release.mkdir(parents=True)
    try:
        with tempfile.TemporaryDirectory(prefix="caterpillar-record-") as folder:
            record(release, Path(folder))
    except BaseException:
        shutil.rmtree(release)
        raise
