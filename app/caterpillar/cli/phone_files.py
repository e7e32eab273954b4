"""Saves a corpus's phones as TextGrids, to be corrected and added again."""

from collections import defaultdict
from pathlib import Path, PurePosixPath

from caterpillar.cli.client import Client
from caterpillar.cli.files import printable, writing
from caterpillar.errors import InvalidInputError
from caterpillar.formats.labels.label import Label
from caterpillar.formats.labels.textgrid_writer import write_textgrid


def save_textgrids(client: Client, corpus: str, folder: Path) -> tuple[int, int]:
    """How many were written, and how many were not because the file exists."""
    sounds: dict[tuple[int, str], dict[str, list[Label]]] = defaultdict(lambda: defaultdict(list))
    for kind in ("word", "phone"):
        for unit in client.items("/v1/units", corpus=corpus, type=kind, fields="label"):
            label = Label(unit["start"], unit["end"], unit["values"]["label"] or "")
            sounds[unit["sound_id"], unit["sound"]][f"{kind}s"].append(label)
    if not sounds:
        raise InvalidInputError(f"The corpus '{corpus}' has no phones.", received=corpus)
    written = 0
    for (_, name), tiers in sounds.items():
        # The name comes from a server, and must not lead out of the folder.
        parts = [part for part in PurePosixPath(name.replace("\\", "/")).parts if part.strip("./")]
        path = folder.joinpath(*parts or ["sound"]).with_suffix(".TextGrid")
        if path.exists():
            continue
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            message = f"Cannot make the folder {printable(path.parent)}: {error.strerror}."
            raise InvalidInputError(message) from None
        with writing(path) as file:
            file.write(write_textgrid(tiers))
        written += 1
    return written, len(sounds) - written
