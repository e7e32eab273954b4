import time
from io import BytesIO

import numpy as np
import pytest

from caterpillar.analysis.curves import Curves, load_curves, save_curves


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
