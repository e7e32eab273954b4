import time
from io import BytesIO

import numpy as np
import pytest

from caterpillar.analysis.curves import Curves, load_curves, save_curves
from caterpillar.analysis.descriptors.precision import short_mantissa
from caterpillar.analysis.spool import LARGEST_IN_MEMORY, release_pages


@pytest.fixture
def curves():
    noise = np.random.default_rng(0).normal(size=(40_000, 3)).astype(np.float32)
    values = {
        "fine": noise,
        "coarse": np.round(noise),
        "gaps": np.where(noise[:, 0] > 0, np.float32("nan"), noise[:, 0] * 1e6),
    }
    return Curves(232.2, 10_240_000, values, {"fine": 1, "coarse": 3, "gaps": 2})


def test_curves_come_back_exactly(curves, tmp_path):
    (tmp_path / "blob").write_bytes(save_curves(curves))
    loaded = load_curves(tmp_path / "blob")
    assert (loaded.duration, loaded.sample_count) == (232.2, 10_240_000)
    assert loaded.versions == curves.versions
    for name, curve in curves.values.items():
        np.testing.assert_array_equal(loaded.values[name], curve, strict=True)


def test_only_the_named_curves_are_loaded(curves):
    loaded = load_curves(BytesIO(save_curves(curves)), ["gaps", "absent"])
    assert list(loaded.values) == ["gaps"]
    assert loaded.versions == curves.versions


def test_the_bytes_depend_on_neither_time_nor_order(curves, monkeypatch):
    first = save_curves(curves)
    monkeypatch.setattr(time, "time", lambda: 2e9)
    values, versions = (dict(reversed(part.items())) for part in (curves.values, curves.versions))
    assert save_curves(Curves(curves.duration, curves.sample_count, values, versions)) == first


def test_numpy_reads_the_file_and_coarse_values_take_half_the_room(curves):
    archive = np.load(BytesIO(save_curves(curves)), allow_pickle=False)
    assert (archive["fine"].dtype, archive["coarse"].dtype) == (np.float32, np.float16)


def test_long_curves_of_powers_take_half_the_room_and_outlast_their_pages():
    exact = 10 ** np.random.default_rng(0).uniform(-15, 9, (20_000, 40)).astype(np.float32)
    powers = short_mantissa(exact)
    np.testing.assert_allclose(powers, exact, 0.004)
    file = save_curves(Curves(1, 1, {"powers": powers}, {"powers": 1}))
    assert len(file) < 0.51 * powers.nbytes
    assert powers.nbytes > LARGEST_IN_MEMORY
    loaded = load_curves(BytesIO(file)).values["powers"]
    for _ in range(2):
        np.testing.assert_array_equal(loaded, powers, strict=True)
        release_pages()
