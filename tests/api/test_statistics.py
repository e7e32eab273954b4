import numpy as np
import pytest
from tests.support.calls import add, ok, problem, units
from tests.support.sounds import glide, noise

CORPUS = "for_statistics"


@pytest.fixture(scope="module", autouse=True)
def _sounds(server):
    add(server, "glide.wav", glide(110, 880, 2), CORPUS, segment="grain:length=0.1,hop=0.05")
    add(server, "hiss.wav", noise(1), CORPUS)


def ask(server, path="", **parameters):
    return server.http.get(f"/v1/statistics{path}", params={"corpus": CORPUS, **parameters})


def values_of(server, field, **parameters):
    found = units(server, corpus=CORPUS, fields=field, **parameters)
    return np.array([unit["values"][field] for unit in found], float)


@pytest.mark.parametrize("field", ["f0", "loudness.std", "mfcc[2].mean", "duration"])
def test_statistics_agree_with_numpy(server, field):
    found = ok(ask(server, fields=field, where="start>0.2"))["features"][field]
    values = values_of(server, field, where="start>0.2")
    known = values[~np.isnan(values)]
    expected = {"count": len(known), "missing": len(values) - len(known)}
    expected |= {"mean": known.mean(), "std": known.std()}
    quantiles = np.percentile(known, [0, 25, 50, 75, 100])
    expected |= dict(zip(("min", "q1", "median", "q3", "max"), quantiles, strict=True))
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_summary_counts_overlaps_once_and_text_by_value(server):
    found, total = ok(ask(server, fields="type,label,mfcc")), len(values_of(server, "f0"))
    assert (found["sound_count"], found["unit_counts"]) == (2, {"grain": total})
    assert found["duration"] == pytest.approx(3)
    features = found["features"]
    assert features["type"] == {
        "count": total,
        "missing": 0,
        "distinct": 1,
        "values": {"grain": total},
    }
    assert features["label"]["missing"] == total
    assert features["mfcc[20].mean"]["count"] == total


def test_no_units_give_no_measures(server):
    found = ok(ask(server, fields="f0", where="start>99"))
    assert (found["unit_count"], found["features"]["f0"]["median"]) == (0, None)
    assert ok(ask(server, "/histogram", field="f0", where="start>99", bins=2))["counts"] == [0, 0]


@pytest.mark.parametrize("axis", [{}, {"scale": "log"}, {"min": 200, "max": 400}, {"min": 5000}])
def test_histograms_agree_with_numpy(server, axis):
    found, values = (
        ok(ask(server, "/histogram", field="f0", bins=6, **axis)),
        values_of(server, "f0"),
    )
    # Values are stored in single precision, and listed in its shortest spelling.
    values, edges = values.astype(np.float32).astype(float), found["edges"]
    assert found["counts"] == np.histogram(values[~np.isnan(values)], edges)[0].tolist()
    outside = [np.sum(values < edges[0]), np.sum(values > edges[-1]), np.isnan(values).sum()]
    assert [found["below"], found["above"], found["missing"]] == outside
    assert np.ptp(np.diff(np.log(edges) if "scale" in axis else edges)) < 1e-9


def test_a_constant_falls_in_one_bin(server):
    found = ok(ask(server, "/histogram", field="confidence", bins=3))
    assert found["counts"] == [len(values_of(server, "f0")), 0, 0]


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"field": "label"}, "is text"),
        ({"field": "mfcc"}, "20 elements"),
        ({"field": "f0", "min": 2, "max": 2}, "not below"),
        ({"field": "f0", "min": 0, "scale": "log"}, "above 0"),
    ],
)
def test_an_impossible_histogram_names_the_cause(server, parameters, cause):
    assert cause in problem(ask(server, "/histogram", **parameters), 422)["detail"]
