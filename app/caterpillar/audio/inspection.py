"""What a file says about itself besides its samples: whom to credit, and whether it is whole."""

import math
from contextlib import closing
from pathlib import Path

from caterpillar.audio.decode import find_damage
from caterpillar.errors import UnreadableFileError

# Field recorders that write floats have some 40 dB to spare.
_HIGHEST_LIKELY_PEAK = 200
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


def damage_warnings(path: Path) -> list[str]:
    """What was lost or mended in reading the file."""
    seconds, damage = find_damage(path)
    warnings = []
    if damage.promised and seconds < damage.promised - damage.leeway:
        warnings.append(
            f"The file is cut short or damaged: it holds {seconds:.3f} s of the "
            f"{damage.promised:.3f} s that its header promises."
        )
    elif damage.lacks_end:
        warnings.append(f"The file seems cut short: it breaks off at {seconds:.3f} s.")
    if damage.gaps:
        lost = sum(length for _, length in damage.gaps)
        warnings.append(
            f"The file is damaged, first near {damage.gaps[0][0]:.1f} s. "
            f"Silence stands for the {lost:.3f} s that cannot be decoded."
        )
    if damage.bad_samples:
        warnings.append(
            f"Samples that are not numbers or absurdly large were set to 0: {damage.bad_samples:,}."
        )
    if damage.peak > _HIGHEST_LIKELY_PEAK:
        warnings.append(
            f"Its peak is {20 * math.log10(damage.peak):.0f} dB above full scale, "
            "so it has bad samples or is wrongly scaled."
        )
    return warnings
