"""How far a resynthesis is from the recording that it should sound like."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from caterpillar.analysis.curves import Curves
from caterpillar.selection.scaling import Floats

CURVE_NAMES = ("log_mel", "hop_power")

# Whatever lies further under the recording's peak is masked, and all equally right.
_SPECTRUM_RANGE_DB = 60
_ENVELOPE_RANGE_DB = 40
# 23 ms, so that the waveform of a low note is not taken for its envelope.
_ENVELOPE_HOPS = 4
_TINY = 1e-30


@dataclass(frozen=True)
class Mismatch:
    """Mean absolute differences in dB, once both sounds have the same energy."""

    spectrum: float
    envelope: float


def mismatch(recording: Curves, result: Curves) -> Mismatch:
    """Over the recording's length. Where the result has ended, it is silent."""
    wanted_power = recording.values["hop_power"].astype(np.float64)
    wanted_bands = 10 ** (recording.values["log_mel"].astype(np.float64) / 10)
    power = _of_length(result.values["hop_power"].astype(np.float64), len(wanted_power))
    bands = _of_length(10 ** (result.values["log_mel"].astype(np.float64) / 10), len(wanted_power))
    gain = wanted_power.sum() / power.sum() if power.any() else 0.0
    envelopes = uniform_filter1d([wanted_power, gain * power], _ENVELOPE_HOPS)
    return Mismatch(
        _error_db(wanted_bands, gain * bands, _SPECTRUM_RANGE_DB),
        _error_db(envelopes[0], envelopes[1], _ENVELOPE_RANGE_DB),
    )


def _of_length(values: Floats, frames: int) -> Floats:
    fitted = np.zeros((frames, *values.shape[1:]))
    fitted[: len(values)] = values[:frames]
    return fitted


def _error_db(wanted: Floats, played: Floats, range_db: float) -> float:
    """Per frame in which the recording sounds, so that silences do not flatter a result."""
    floor = max(wanted.max() * 10 ** (-range_db / 10), _TINY)
    errors = 10 * np.abs(np.log10(np.maximum(played, floor) / np.maximum(wanted, floor)))
    is_sounding = np.reshape(wanted > floor, (len(wanted), -1)).any(axis=1)
    return float(errors.sum() / errors[0].size / max(is_sounding.sum(), 1))
