"""Checks that received audio and curves are what their description says."""

import zipfile
from pathlib import Path

from caterpillar.analysis.curves import FRAME_RATE, load_curves
from caterpillar.analysis.registry import CURVES
from caterpillar.audio.decode import probe
from caterpillar.formats.bundles.documents import BundledSound, SoundDescription, damaged
from caterpillar.services.context import Context
from caterpillar.services.curves import VERSION


def check_stored_parts(
    context: Context, sound: BundledSound, description: SoundDescription
) -> None:
    audio, found = description.audio, probe(context.blobs.local_path(sound.audio.hash))
    if (found.sample_rate, found.channels) != (audio.sample_rate, audio.channels):
        raise damaged(f"the audio of '{sound.name}' is not as described")
    frames = audio.sample_count / audio.sample_rate * FRAME_RATE
    expected = [
        (description.curves, set(CURVES) if description.analysis_version == VERSION else set())
    ]
    expected += [(part, {name}) for name, part in description.own_curves.items()]
    for part, names in expected:
        if not _holds_curves(context.blobs.local_path(part.hash), names, frames):
            raise damaged(f"the curves of '{sound.name}' cannot be read, or do not fit it")


def _holds_curves(path: Path, names: set[str], frames: float) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > path.stat().st_size:
                return False
        curves = load_curves(path).values
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError, RuntimeError):
        return False
    return names <= curves.keys() and all(
        c.ndim and abs(len(c) - frames) <= 3 for c in curves.values()
    )
