"""How much audio is taken on. Silence compresses so well that a small file can hold days."""

from caterpillar.errors import InvalidInputError, UnreadableFileError

LONGEST_SOUND_SECONDS = 6 * 3600
MOST_SOUND_SAMPLES = 8_000_000_000
MOST_SAMPLES_IN_MEMORY = 1_500_000_000
"""Counts of samples are over all channels."""


def check_sound_length(frames: int, sample_rate: int, channels: int) -> None:
    if frames > LONGEST_SOUND_SECONDS * sample_rate:
        raise UnreadableFileError(
            f"The sound lasts more than {LONGEST_SOUND_SECONDS // 3600} hours.",
            allowed={"most_seconds": LONGEST_SOUND_SECONDS},
            fix="Split it into shorter files.",
        )
    if frames * channels > MOST_SOUND_SAMPLES:
        raise UnreadableFileError(
            f"The sound has more than {MOST_SOUND_SAMPLES:,} samples in its {channels} channels.",
            allowed={"most_samples": MOST_SOUND_SAMPLES},
            fix="Split it, mix it down, or lower its sample rate.",
        )


def check_fits_memory(samples: float) -> None:
    if samples > MOST_SAMPLES_IN_MEMORY:
        raise InvalidInputError(
            f"The sound has more than {MOST_SAMPLES_IN_MEMORY:,} samples, too many to hold whole.",
            allowed={"most_samples": MOST_SAMPLES_IN_MEMORY},
            fix="Split it into shorter files.",
        )
