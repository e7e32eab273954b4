"""Computes the curves of a sound, block by block."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from types import MappingProxyType

import numpy as np

from caterpillar.analysis.curves import SAMPLE_RATE, Curves
from caterpillar.analysis.descriptors.declaration import Descriptor
from caterpillar.analysis.frames import CONTEXT_FRAMES, frame_blocks
from caterpillar.analysis.registry import CURVES, ON_DEMAND
from caterpillar.analysis.spool import Spool
from caterpillar.audio.decode import BLOCK_FRAMES, open_blocks
from caterpillar.audio.resample import resample_blocks
from caterpillar.audio.types import Audio, Samples
from caterpillar.errors import InvalidInputError, did_you_mean

CURVE_VERSIONS: Mapping[str, int] = MappingProxyType(
    {name: curve.version for name, curve in CURVES.items()}
)


def analyse_file(
    path: Path | str,
    names: Iterable[str] | None = None,
    progress: Callable[[float], None] | None = None,
) -> Curves:
    """The named curves, or all. Neither the whole sound nor long curves are held in memory.

    `progress` is told the fraction done, from 0 to 1.
    """
    with open_blocks(path) as (header, blocks):
        if progress:
            blocks = _reporting(blocks, header.sample_count, progress)
        curves = _analyse_blocks(blocks, header.sample_rate, header.channels, names)
    if progress:
        progress(1.0)
    return curves


def analyse(audio: Audio, names: Iterable[str] | None = None) -> Curves:
    """The named curves, or all, of a sound in memory."""
    samples = np.asarray(audio.samples, np.float32)
    blocks = np.split(samples, range(BLOCK_FRAMES, len(samples), BLOCK_FRAMES))
    return _analyse_blocks(blocks, audio.sample_rate, audio.channels, names)


def _analyse_blocks(
    blocks: Iterable[Samples], sample_rate: int, channels: int, names: Iterable[str] | None
) -> Curves:
    wanted = {name: _curve_named(name) for name in (CURVES if names is None else names)}
    sample_count = 0

    def counted() -> Iterator[Samples]:
        nonlocal sample_count
        for block in blocks:
            sample_count += len(block)
            yield block

    resampled = resample_blocks(counted(), channels, sample_rate, SAMPLE_RATE)
    with ExitStack() as stack:
        spools = {name: stack.enter_context(Spool()) for name in wanted}
        for frames in frame_blocks(resampled, channels):
            for name, curve in wanted.items():
                assert curve.compute is not None
                spools[name].append(frames.shared(curve.compute)[CONTEXT_FRAMES:-CONTEXT_FRAMES])
        values = {
            name: spools[name].values().reshape((-1, curve.width) if curve.width > 1 else -1)
            for name, curve in wanted.items()
        }
    versions = {name: curve.version for name, curve in wanted.items()}
    return Curves(sample_count / sample_rate, sample_count, values, versions)


def _curve_named(name: str) -> Descriptor:
    if name in ON_DEMAND:
        return ON_DEMAND[name]
    if name not in CURVES:
        raise InvalidInputError(
            f"There is no curve named '{name}'.",
            received=name,
            allowed=list(CURVES),
            fix=did_you_mean(name, CURVES),
        )
    return CURVES[name]


def _reporting(
    blocks: Iterable[Samples], expected_samples: int, progress: Callable[[float], None]
) -> Iterator[Samples]:
    done = 0
    for block in blocks:
        progress(min(done / expected_samples, 1.0) if expected_samples else 0.0)
        yield block
        done += len(block)
