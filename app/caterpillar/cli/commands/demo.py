"""`caterpillar demo`."""

from pathlib import Path
from tempfile import TemporaryDirectory

from caterpillar.cli.adding import add_sounds
from caterpillar.cli.connect import connect
from caterpillar.cli.console import say
from caterpillar.cli.files import check_writable, open_to_read, writing
from caterpillar.cli.options import Server
from caterpillar.cli.results import Destinations
from caterpillar.cli.sound_files import find_sounds
from caterpillar.errors import CaterpillarError

CORPUS = "demo"
TARGET = Path("demo-target.wav")
RESULT = Path("demo-result.wav")

NEXT_STEPS = f"""
Play {TARGET}, then {RESULT}: the same phrase, rebuilt from pieces of other sounds.

To go on with your own sounds:
  caterpillar add path/to/samples --corpus mine
  caterpillar synth path/to/recording.wav --corpus mine -o result.wav
  caterpillar units --corpus mine --where 'f0.mean>220' --fields f0.mean,loudness.mean
  caterpillar serve        (the explorer at http://127.0.0.1:8765, and the HTTP API)"""


def demo(server: Server = None) -> None:
    """Make a few sounds, add them, and resynthesise a phrase into the current folder."""
    check_writable(TARGET)
    check_writable(RESULT)
    say("Making the demo sounds...")
    with connect(server, jobs=2) as client, TemporaryDirectory() as folder:
        _write_sounds(Path(folder))
        outcome = add_sounds(client, find_sounds([Path(folder)]).sounds, CORPUS)
        if outcome.failures:
            path, reason = outcome.failures[0]
            raise CaterpillarError(f"The demo sound {path.name} could not be added. {reason}")
        print(outcome.summary(CORPUS), flush=True)
        with open_to_read(TARGET) as file:
            target = client.upload("/v1/targets", file, name=TARGET.name)
        accepted = client.post("/v1/syntheses", target_id=target["id"], corpus=CORPUS)
        Destinations(RESULT).save(client, accepted)
    print(NEXT_STEPS)


def _write_sounds(folder: Path) -> None:
    from caterpillar.audio.encode import encode
    from caterpillar.synthesis.demo_sounds import demo_corpus, demo_target

    sounds = {folder / f"{name.removesuffix('.wav')}.wav": a for name, a in demo_corpus().items()}
    for path, audio in {**sounds, TARGET: demo_target()}.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with writing(path) as file:
            file.write(encode(audio, "wav"))
