"""Segments between changes of spectrum, with or without an attack.

This is Foote's novelty (2000). With a Euclidean distance, his checkerboard kernel comes down to
the distance between the mean spectra before and after a frame, so no similarity matrix is needed.
"""

from collections.abc import Mapping

import numpy as np
import scipy
from scipy import ndimage

from caterpillar.analysis.attacks import HALF_WINDOW, NEARBY_FRAMES, strongest_bands
from caterpillar.analysis.curves import FRAME_RATE, Curve, Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode, Parameter
from caterpillar.analysis.segmentation.tiling import SEGMENT, tile
from caterpillar.analysis.spool import pieces

# Bands count down to this far under the strongest nearby.
RANGE_DB = 50.0


def _novelty(log_mel: Curve, reach: int) -> Curve:
    """(frames,): the RMS difference in dB between the bands of `reach` frames on either side."""
    floor = ndimage.maximum_filter1d(strongest_bands(log_mel), NEARBY_FRAMES) - RANGE_DB
    # Near frames weigh most, so that the peak is at the change even if the sound is brief.
    side = np.arange(1.0, reach + 1)
    kernel = np.concatenate([side, [0], -side[::-1]]) / side.sum()
    padded, squares = np.pad(np.arange(len(log_mel)), reach, "reflect"), np.zeros(len(log_mel))
    for part in pieces(len(log_mel)):
        frames = padded[part.start : part.stop + 2 * reach]
        for band in log_mel[frames].T:
            # The floor moves too, which is no change of the sound.
            change = scipy.signal.oaconvolve(np.maximum(band, floor[frames]), kernel, "valid")
            squares[part] += np.minimum(
                change**2, scipy.signal.oaconvolve(band, kernel, "valid") ** 2
            )
    return np.asarray(np.sqrt(squares / log_mel.shape[1]), np.float32)


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    reach, threshold = round(parameters["window"] * FRAME_RATE), parameters["threshold"]
    # The last frames hear the end of the file as a click.
    log_mel = curves.values["log_mel"]
    novelty = _novelty(log_mel[: max(len(log_mel) - HALF_WINDOW, 1)], reach)
    peaks, _ = scipy.signal.find_peaks(
        novelty, height=threshold, prominence=threshold / 4, wlen=8 * reach
    )
    confidences = novelty[peaks] / (novelty[peaks] + threshold)
    return tile(peaks / FRAME_RATE, confidences, curves.duration, parameters["min_length"])


NOVELTY: Mode = Mode(
    name="novelty",
    description="A segment for each stretch of like spectrum, for textures and field recordings.",
    version=1,
    unit_type=SEGMENT,
    cut=_cut,
    curve_names=("log_mel",),
    parameters=(
        Parameter("threshold", "How far the spectrum must change.", 5, 0.1, 60, "dB"),
        Parameter(
            "window", "The time compared on either side of a cut.", 0.25, 0.02, 30, "seconds"
        ),
        Parameter(
            "min_length",
            "The shortest segment, apart from the last.",
            "window",
            0.01,
            60,
            "seconds",
        ),
    ),
)
