"""What pgvector and PostgreSQL's rows cannot hold is refused by name."""

import json

import numpy as np
import pytest
from tests.support.calls import add, add_target, failure, ok, synthesise, units
from tests.support.sounds import tone


@pytest.fixture
def target_for(server, corpus):
    """Gives the corpus's four units a descriptor, and makes a target that asks for `wanted`."""
    add(server, f"{corpus}.wav", tone(233, 1), corpus, segment="grain:length=0.25")

    def make(rows, wanted):
        name, ids = (
            f"{corpus}_{len(rows[0])}",
            [unit["id"] for unit in units(server, corpus=corpus)],
        )
        ok(server.http.post("/v1/descriptors", json={"name": name, "width": len(rows[0])}))
        values = json.dumps({"cols": len(rows[0]), "data": dict(zip(ids, rows, strict=True))})
        form = {"files": {"file": ("f", values)}, "data": {"descriptor": name}}
        ok(server.http.post("/v1/descriptors/values", **form))
        target = {"units": [{"start": 0, "end": 0.25, "values": {name: wanted}}]}
        return add_target(server, json.dumps(target).encode(), "target.json")

    return make


def test_wide_vectors_work_up_to_a_stated_limit(server, corpus, target_for):
    rows = np.random.default_rng(0).normal(size=(4, 1024)).round(3)
    wide = target_for(rows[:, :640].tolist(), rows[2, :640].tolist())
    assert synthesise(server, wide, corpus, context=[0.1] * 4).units[0]["source_start"] == 0.5
    too_wide = target_for(rows.tolist(), rows[2].tolist())
    assert failure(server, too_wide, corpus)["allowed"] == {"most": 700}


@pytest.mark.parametrize(("wanted", "way"), [(1e15, "exact"), (1, "exact"), (1, "indexed")])
def test_a_distance_beyond_32_bits_is_explained(server, corpus, target_for, wanted, way):
    target = target_for([[1e-25 * number] for number in range(4)], wanted)
    assert "too far" in failure(server, target, corpus, search={"preselection": way})["detail"]
