import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from caterpillar.analysis.characteristics import CHARACTERISTICS, characterise
from caterpillar.analysis.curves import FRAME_RATE
from caterpillar.errors import InvalidInputError

FRAMES = 1000
TIME = np.arange(FRAMES) / FRAME_RATE
FRACTION = (np.arange(FRAMES) + 0.5) / FRAMES
POSITION = 2 * FRACTION - 1
BANDS = [f"band{index}" for index in range(5)]


def describe(curve):
    values = characterise(np.float32(curve), [0], [len(curve) / FRAME_RATE])
    return dict(zip(CHARACTERISTICS, values[0, :, 0].tolist(), strict=True))


def assert_described(curve, tolerance, **expected):
    found = describe(curve)
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=tolerance)


def test_a_constant_curve_has_the_static_defaults_but_for_its_spread_in_time():
    expected = {
        name: -7.3 if each.static_default == "mean" else each.static_default
        for name, each in CHARACTERISTICS.items()
    }
    assert len(expected) == 35
    expected |= {"temporal_std": 3**-0.5, "temporal_kurtosis": 1.8}
    assert_described(np.full(FRAMES, -7.3), 1e-4, **expected)


def test_values_of_a_ramp():
    edge = 0.05 * FRAME_RATE / FRAMES
    assert_described(
        1 + FRACTION,
        2e-3,
        mean=1.5,
        geometric_mean=4 / np.e,
        std=12**-0.5,
        start=1 + edge,
        end=2 - edge,
        min=1,
        max=2,
        range=1,
    )


def test_geometric_mean_beyond_positive_curves():
    assert describe([0, 4, 8])["geometric_mean"] == 0
    assert describe([-60, -20])["geometric_mean"] == -40


def test_start_and_end_ignore_glitches_and_shrink_for_a_grain():
    assert_described([99, 1, 1, 3, 3, 5, 5, -99], 0, start=1, end=5)


def test_legendre_coefficients_and_residual():
    cubic = np.polynomial.legendre.legval(POSITION, [5, -2, 3, 0.7])
    assert_described(cubic, 1e-3, mean=5, slope=-2, curvature=3, residual=0.7 / 7**0.5)


def test_a_line_with_gaps_is_still_a_line():
    line = 200 + 10 * POSITION
    line[100:600] = np.nan
    assert_described(line, 1e-3, slope=10, curvature=0, residual=0)


@pytest.mark.parametrize("offset", [0, -80])
def test_temporal_moments_of_a_falling_ramp_are_a_triangular_distribution(offset):
    assert_described(
        offset + 1 - FRACTION,
        3e-3,
        temporal_mean=-1 / 3,
        temporal_antimean=1 / 3,
        temporal_std=2**0.5 / 3,
        temporal_skewness=2 * 2**0.5 / 5,
        temporal_kurtosis=2.4,
    )


def test_attack_and_release_times():
    assert_described(
        np.interp(FRACTION, [0, 0.2, 0.7, 1], [0, 1, -1, 0]),
        2e-3,
        attack_time=0.2,
        release_time=0.8,
        inverse_attack_time=0.7,
        inverse_release_time=0.3,
    )


@pytest.mark.parametrize("ripple", [0, 0.01])
@pytest.mark.parametrize(("sustain", "decay"), [(0.5, 0.15), (1.0, 0.0)])
def test_adsr_corners(sustain, decay, ripple):
    envelope = np.interp(FRACTION, [0, 0.1, 0.25, 0.8, 1], [0, 1, sustain, sustain, 0])
    assert_described(
        envelope + ripple * np.sin(2 * np.pi * 6 * TIME),
        0.04,
        adsr_attack_time=0.1,
        adsr_attack_level=1,
        adsr_decay_time=decay,
        adsr_sustain_level=sustain,
        adsr_sustain_time=0.7 - decay,
        adsr_release_time=0.2,
    )


@pytest.mark.parametrize(("rate", "band"), [(0.5, 0), (6, 1), (15, 2), (30, 3), (60, 4)])
def test_a_vibrato_lands_in_its_band(rate, band):
    found = describe(440 + 8 * np.sin(2 * np.pi * rate * TIME))
    assert [found[name] for name in BANDS] == pytest.approx(np.eye(5)[band], abs=0.01)
    assert found["spectral_mean"] == pytest.approx(rate, abs=0.05)
    assert found["spectral_std"] < 0.2


def test_vibrato_of_a_short_note_with_unvoiced_frames():
    f0 = 440 + 8 * np.sin(2 * np.pi * 6 * TIME[:100])
    f0[:10] = f0[48:50] = np.nan
    assert describe(f0)["band1"] > 0.9


def test_two_oscillations_have_the_moments_of_a_two_point_distribution():
    assert_described(
        2 * np.sin(2 * np.pi * 5 * TIME) + np.sin(2 * np.pi * 30 * TIME),
        0.01,
        spectral_mean=10,
        spectral_std=10,
        spectral_skewness=1.5,
        spectral_kurtosis=3.25,
        band1=0.8,
        band3=0.2,
    )


def test_grains_share_no_frame_and_miss_none():
    edges = np.arange(126) * 2048 / 44100
    values = characterise(np.arange(FRAMES), edges[:-1], edges[1:], ["min", "max"])
    assert values.dtype == np.float32
    np.testing.assert_array_equal(values.reshape(125, 2), np.arange(FRAMES).reshape(125, 8)[:, ::7])


def test_a_unit_between_frames_or_past_the_end_takes_the_nearest_frame():
    starts, ends = np.array([[1.6, 1.1, 7], [1.9, 1.2, 8]]) / FRAME_RATE
    assert characterise([10, 11, 12], starts, ends, ["mean"]).ravel().tolist() == [12, 11, 12]


def test_no_units_and_no_frames():
    assert characterise(np.ones((9, 3)), [], []).shape == (0, 35, 3)
    assert np.isnan(characterise(np.empty(0), [0], [1])).all()


def test_a_unit_does_not_depend_on_other_units_elements_or_names():
    random = np.random.default_rng(1)
    curve = random.normal(size=(FRAMES, 3)).astype(np.float32)
    curve[random.random(FRAMES) < 0.2] = np.nan
    starts = random.uniform(0, 4, 400)
    ends = starts + random.exponential(0.4, 400)
    together = characterise(curve, starts, ends)
    backwards = list(CHARACTERISTICS)[::-1]
    for unit in range(0, 400, 7):
        alone = characterise(curve[:, 1], starts[[unit]], ends[[unit]], backwards)
        np.testing.assert_array_equal(alone[0, ::-1, 0], together[unit, :, 1])


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")
@settings(max_examples=150, deadline=None)
@given(arrays(np.float32, st.integers(1, 40)))
def test_everything_is_finite_unless_no_frame_has_a_value(curve):
    found = describe(curve)
    if not np.isfinite(curve).any():
        assert np.isnan(list(found.values())).all()
        return
    assert np.isfinite(list(found.values())).all()
    assert sum(found[name] for name in BANDS) == pytest.approx(1, abs=1e-5)
    stages = [found[f"adsr_{stage}_time"] for stage in ("attack", "decay", "sustain", "release")]
    assert min(stages) >= 0
    assert sum(stages) == pytest.approx(1, abs=1e-5)
    assert abs(found["temporal_mean"]) <= 1


@pytest.mark.parametrize(
    ("starts", "ends", "names", "message"),
    [
        ([0], [1], ["slop"], "Did you mean 'slope'"),
        ([0, 1], [1], ["mean"], "one start and one end"),
        ([2], [1], ["mean"], "before its start"),
        ([np.nan], [1], ["mean"], "finite"),
    ],
)
def test_bad_requests_are_explained(starts, ends, names, message):
    with pytest.raises(InvalidInputError, match=message):
        characterise(np.ones(9), starts, ends, names)
