from dataclasses import replace

import pytest
from sqlalchemy import text
from tests.support.calls import add, ok, units
from tests.support.sounds import tone

from caterpillar.analysis.curves import load_curves, save_curves
from caterpillar.services.context import open_context
from caterpillar.store import runs


def make_old(settings, sound_id):
    """As an earlier version left it: f0 wrong, no centroid, and a telltale energy."""
    with open_context(settings) as context, context.engine.begin() as connection:
        run = runs.newest_run(connection, sound_id, "curves")
        curves = load_curves(context.blobs.local_path(run.feature_hash))
        values = {
            **curves.values,
            "f0": curves.values["f0"] / 2,
            "energy": curves.values["f0"] * 0 + 7,
        }
        versions = {**curves.versions, "f0": 0}
        del values["spectral_centroid"], versions["spectral_centroid"]
        blob = context.blobs.put_bytes(
            save_curves(replace(curves, values=values, versions=versions))
        )
        connection.execute(
            text("""
                UPDATE base_file SET content_hash = :hash WHERE id = :file;
                UPDATE analysis_run SET feature_analysis_id = :program WHERE id = :run;
                UPDATE unit_summary SET packed = packed[1:60] WHERE analysis_run_id = :run
            """),
            {
                "hash": blob.hash,
                "file": run.feature_file_id,
                "run": run.id,
                "program": runs.find_or_insert_program(connection, "curves", "old", "", versions),
            },
        )


def test_reanalyze_computes_only_what_is_missing_or_out_of_date(server, corpus):
    old = add(server, "old.wav", tone(311, level=0.4711), corpus)
    add(server, "new.wav", tone(312), corpus)
    make_old(server.settings, old)
    search = {"corpus": corpus, "where": "sound=old.wav"}
    before = units(server, **search, fields="f0,f0.max")[5]
    assert before["values"] == {"f0": None, "f0.max": pytest.approx(311 / 2, rel=0.01)}

    done = server.cli("reanalyze", "--corpus", corpus)
    assert done.stdout == "1 sound analysed again, 1 up to date.\n"
    after = units(server, **search, fields="f0,f0.max,spectral_centroid,energy")[5]
    assert after["id"] == before["id"]
    assert list(after["values"].values()) == pytest.approx([311, 311, 311, 7], rel=0.02)

    history = ok(server.http.get(f"/v1/sounds/{old}/runs"))["items"]
    assert [run["component"] for run in history] == ["curves", "segmentation", "curves"]
    programs = {item["id"]: item for item in ok(server.http.get("/v1/analyses"))["items"]}
    assert programs[history[0]["analysis_id"]]["descriptors"]["f0"] == 0
    assert ok(server.http.post("/v1/reanalyses", json={"corpus": corpus}))["jobs"] == []
