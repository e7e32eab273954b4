"""The 35 characteristic values of the thesis's table 11.1, each declared once.

Stored arrays and the view characteristic_values depend on this order.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Literal

from caterpillar.analysis.characteristics import envelope, spectrum, temporal, value
from caterpillar.analysis.characteristics.excerpts import Excerpts, Floats


@dataclass(frozen=True)
class Characteristic:
    """`static_default` is its value for a descriptor that has no curve: a number, or the mean."""

    name: str
    thesis_name: str
    description: str
    static_default: float | Literal["mean"]
    compute: Callable[[Excerpts], Floats] = field(repr=False, compare=False)


_DECLARED = (
    Characteristic("mean", "mean", "The arithmetic mean.", "mean", lambda rows: rows.mean),
    Characteristic(
        "geometric_mean",
        "geomean",
        "The geometric mean, or the arithmetic mean if any value is negative.",
        "mean",
        value.geometric_mean,
    ),
    Characteristic("std", "std", "The standard deviation.", 0.0, value.standard_deviation),
    Characteristic(
        "start",
        "startval",
        "The median of the first 100 ms, or of the first third of a short unit.",
        "mean",
        value.start_value,
    ),
    Characteristic(
        "end",
        "endval",
        "The median of the last 100 ms, or of the last third of a short unit.",
        "mean",
        value.end_value,
    ),
    Characteristic("min", "minval", "The lowest value.", "mean", lambda rows: rows.minimum),
    Characteristic("max", "maxval", "The highest value.", "mean", lambda rows: rows.maximum),
    Characteristic(
        "range",
        "absrange",
        "The highest value less the lowest.",
        0.0,
        lambda rows: rows.maximum - rows.minimum,
    ),
    Characteristic(
        "slope",
        "slope",
        "The first Legendre coefficient: how far the best line rises over half the unit.",
        0.0,
        lambda rows: rows.model(temporal.linear_term).coefficient,
    ),
    Characteristic(
        "curvature",
        "curve",
        "The second Legendre coefficient: positive for a valley, negative for an arch.",
        0.0,
        lambda rows: rows.model(temporal.quadratic_term).coefficient,
    ),
    Characteristic(
        "residual",
        "residual",
        "The root mean square distance from the best parabola.",
        0.0,
        temporal.residual,
    ),
    Characteristic(
        "temporal_mean",
        "t_mean",
        "The centre of gravity, from -1 (start) to 1 (end). A curve below 0 is lifted to 0 first.",
        0.0,
        lambda rows: rows.model(temporal.gravity).mean,
    ),
    Characteristic(
        "temporal_antimean",
        "t_antimean",
        "The centre of gravity of the curve mirrored about its mean: where it dips.",
        0.0,
        temporal.antigravity,
    ),
    Characteristic(
        "temporal_std",
        "t_std",
        "The spread about the centre of gravity; 0.58 for a level curve.",
        0.0,
        lambda rows: rows.model(temporal.gravity).std,
    ),
    Characteristic(
        "temporal_skewness",
        "t_skewness",
        "The skewness about the centre of gravity: positive for a long tail.",
        0.0,
        lambda rows: rows.model(temporal.gravity).skewness,
    ),
    Characteristic(
        "temporal_kurtosis",
        "t_kurtosis",
        "The kurtosis about the centre of gravity; 1.8 for a level curve.",
        0.0,
        lambda rows: rows.model(temporal.gravity).kurtosis,
    ),
    Characteristic(
        "attack_time",
        "t_attack",
        "The time from the start to the maximum, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.peak).attack_time,
    ),
    Characteristic(
        "release_time",
        "t_release",
        "The time from the maximum to the end, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.peak).release_time,
    ),
    Characteristic(
        "inverse_attack_time",
        "t_invattack",
        "The time from the start to the minimum, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.trough).attack_time,
    ),
    Characteristic(
        "inverse_release_time",
        "t_invrelease",
        "The time from the minimum to the end, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.trough).release_time,
    ),
    Characteristic(
        "adsr_attack_time",
        "t_A_time",
        "The time to come within 5% of the range of the maximum, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.adsr).attack_time,
    ),
    Characteristic(
        "adsr_attack_level",
        "t_A_level",
        "The level that the attack reaches: the maximum.",
        "mean",
        lambda rows: rows.maximum,
    ),
    Characteristic(
        "adsr_decay_time",
        "t_D_time",
        "The time from the attack down to the sustain level, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.adsr).decay_time,
    ),
    Characteristic(
        "adsr_sustain_level",
        "t_S_level",
        "The median value after the attack.",
        "mean",
        lambda rows: rows.model(envelope.adsr).sustain_level,
    ),
    Characteristic(
        "adsr_sustain_time",
        "t_S_time",
        "The time between decay and release, as a fraction of the unit.",
        1.0,
        lambda rows: rows.model(envelope.adsr).sustain_time,
    ),
    Characteristic(
        "adsr_release_time",
        "t_R_time",
        "The time after the curve last holds the sustain level, as a fraction of the unit.",
        0.0,
        lambda rows: rows.model(envelope.adsr).release_time,
    ),
    Characteristic(
        "spectral_mean",
        "s_mean",
        "The mean frequency, in Hz, of the power spectrum of the curve less its mean.",
        0.0,
        lambda rows: rows.model(spectrum.spectral_moments).mean,
    ),
    Characteristic(
        "spectral_std",
        "s_std",
        "The spread of the curve's spectrum, in Hz: small for a regular oscillation.",
        0.0,
        lambda rows: rows.model(spectrum.spectral_moments).std,
    ),
    Characteristic(
        "spectral_skewness",
        "s_skewness",
        "The skewness of the curve's spectrum.",
        0.0,
        lambda rows: rows.model(spectrum.spectral_moments).skewness,
    ),
    Characteristic(
        "spectral_kurtosis",
        "s_kurtosis",
        "The kurtosis of the curve's spectrum.",
        0.0,
        lambda rows: rows.model(spectrum.spectral_moments).kurtosis,
    ),
    Characteristic(
        "band0",
        "s_band0",
        "The share of the curve's movement below 1 Hz; 1 for a level curve.",
        1.0,
        partial(spectrum.band_share, band=0),
    ),
    Characteristic(
        "band1",
        "s_band1",
        "The share of the curve's movement from 1 to 10 Hz, where vibrato and tremolo lie.",
        0.0,
        partial(spectrum.band_share, band=1),
    ),
    Characteristic(
        "band2",
        "s_band2",
        "The share of the curve's movement from 10 to 20 Hz.",
        0.0,
        partial(spectrum.band_share, band=2),
    ),
    Characteristic(
        "band3",
        "s_band3",
        "The share of the curve's movement from 20 to 40 Hz.",
        0.0,
        partial(spectrum.band_share, band=3),
    ),
    Characteristic(
        "band4",
        "s_band4",
        "The share of the curve's movement above 40 Hz.",
        0.0,
        partial(spectrum.band_share, band=4),
    ),
)

CHARACTERISTICS: Mapping[str, Characteristic] = MappingProxyType(
    {characteristic.name: characteristic for characteristic in _DECLARED}
)
