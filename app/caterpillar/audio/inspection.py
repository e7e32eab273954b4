"""What a file says about itself besides its samples: whom to credit, and whether it is whole."""

import re
from contextlib import closing
from pathlib import Path

import soundfile

from caterpillar.errors import UnreadableFileError

# libsndfile reads what there is of a chunk, and only logs that more was promised.
_SHORTFALL = re.compile(r"^\s*(?:data|SSND) : (\d+) \(should be (\d+)\)", re.MULTILINE)
# A program that cannot go back to fill in the size writes one near 2 or 4 GB.
_UNKNOWN_SIZE = 0x7F000000
_LONGEST_CREDIT = 1000


def read_credits(path: Path) -> tuple[str | None, str | None, str | None]:
    """The author, licence and origin in the tags. A copyright notice stands in for a licence."""
    # FFmpeg is slow to load, but alone reads the ID3 tags of WAV and AIFF files.
    from caterpillar.audio.ffmpeg_decoder import FfmpegDecoder

    try:
        with path.open("rb") as file, closing(FfmpegDecoder(file)) as decoder:
            tags = decoder.header.tags
    except UnreadableFileError:
        return None, None, None
    cleaned = {key: value.replace("\0", "").strip() for key, value in tags.items()}

    def first(*keys: str) -> str | None:
        return next((cleaned[key][:_LONGEST_CREDIT] for key in keys if cleaned.get(key)), None)

    return (
        first("artist", "author", "album_artist"),
        first("license", "licence", "copyright"),
        first("origin", "source", "url", "website", "contact"),
    )


def missing_share(path: Path) -> float:
    """How much of the audio that a WAV or AIFF header promises is not there, from 0 to 1."""
    try:
        match = _SHORTFALL.search(soundfile.info(path).extra_info)
    except (soundfile.SoundFileError, TypeError, UnicodeError):
        return 0.0
    if match is None or not int(match[2]) < int(match[1]) < _UNKNOWN_SIZE:
        return 0.0
    return 1 - int(match[2]) / int(match[1])
