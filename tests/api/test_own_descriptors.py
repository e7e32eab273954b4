import json
import uuid

import numpy as np
import pytest
from tests.support.calls import add, ok, problem, synthesise, units
from tests.support.sounds import noise, tone

from caterpillar.formats import sdif
from caterpillar.formats.tables import read_table

QUARTERS = "grain:length=0.25,hop=0.25"


def define(server, **facts):
    name = f"own_{uuid.uuid4().hex[:8]}"
    return ok(server.http.post("/v1/descriptors", json={"name": name, **facts}))["name"]


def load(server, content, **form):
    if not isinstance(content, str | bytes):
        content = json.dumps(content)
    return server.http.post("/v1/descriptors/values", files={"file": ("f", content)}, data=form)


def values(server, corpus, field, **search):
    found = units(server, corpus=corpus, fields=field, **search)
    return [unit["values"][field] for unit in found]


def export(server, corpus, **parameters):
    return server.http.get("/v1/exports/units", params={"corpus": corpus, **parameters})


@pytest.fixture
def sound(server, corpus):
    """A second of tone in four units."""
    add(server, f"{corpus}.wav", tone(220, 1), corpus, segment=QUARTERS)
    return f"{corpus}.wav"


def test_descriptors_are_listed_changed_and_deleted(server):
    http, name = server.http, define(server, unit="m/s")
    spectral = ok(http.get("/v1/descriptors", params={"group": "spectral"}))["items"]
    assert {"spectral_centroid"} < {item["name"] for item in spectral}
    assert len(ok(http.get("/v1/characteristics"))["items"]) >= 35
    changed = ok(http.patch(f"/v1/descriptors/{name}", json={"description": "Bow."}))
    assert (changed["unit"], changed["description"], changed["writable"]) == ("m/s", "Bow.", True)
    problem(http.post("/v1/descriptors", json={"name": name.upper()}), 409)
    problem(http.patch("/v1/descriptors/f0", json={"unit": "kHz"}), 403)
    problem(http.delete("/v1/descriptors/f0"), 403)
    for bad in ("sound", "category", "type", "id", "a.b", "1st", ""):
        problem(http.post("/v1/descriptors", json={"name": bad}), 422)
    ok(http.delete(f"/v1/descriptors/{name}"))
    problem(http.get(f"/v1/descriptors/{name}"), 404)


def test_a_table_fills_descriptors_of_every_type(server, corpus, sound):
    types = ("real", "integer", "boolean", "symbol", "text")
    names = [define(server, datatype=datatype) for datatype in types]
    first, second, *_ = [unit["id"] for unit in units(server, corpus=corpus)]
    table = f"ID;{';'.join(names)}\n{first};0,5;3;yes;dark;très\n{second};;-1;FALSE;thin;b\n"
    assert ok(load(server, table.encode("cp1252")))["value_count"] == 10
    found = units(server, corpus=corpus, fields=",".join(names))
    assert list(found[0]["values"].values()) == [0.5, 3, True, "dark", "très"]
    assert list(found[1]["values"].values()) == [None, -1, False, "thin", "b"]
    for name, test in zip(names, (">0", "=3", "=true", "=dark", "~TRè"), strict=True):
        assert [unit["id"] for unit in units(server, corpus=corpus, where=name + test)] == [first]
    assert ok(server.http.get(f"/v1/descriptors/{names[3]}"))["symbols"] == ["dark", "thin"]


def test_the_newest_value_wins_also_for_units_cut_later(server, corpus, sound):
    name = define(server, datatype="symbol")
    ok(load(server, {sound: "all"}, descriptor=name))
    ok(load(server, "0.5\t1\tlate\n", descriptor=name, sound=sound))
    path = f"/v1/units/{{}}/values/{name}".format
    first, second, *_ = [unit["id"] for unit in units(server, corpus=corpus)]
    ok(server.http.put(path(first), json={"value": "mine"}))
    ok(server.http.delete(path(second)))
    add(server, sound, tone(220, 1), f"{corpus}_b", segment="grain:length=0.5,hop=0.5")
    assert values(server, corpus, name) == ["mine", None, "late", "late"]
    assert values(server, f"{corpus}_b", name) == ["all", "late"]
    ok(load(server, f"sound,{name}\n{sound},new\n"))
    assert values(server, corpus, name) == ["new"] * 4


def test_a_curve_has_characteristic_values_and_can_be_replaced_and_renamed(server, corpus, sound):
    name = define(server, curve=True)
    ok(load(server, "0 0\n1 8\n", descriptor=name, sound=sound))
    assert values(server, corpus, name) == pytest.approx([1, 3, 5, 7], abs=0.05)
    assert values(server, corpus, f"{name}.range") == pytest.approx([2] * 4, abs=0.1)
    ok(load(server, [[0, 8], [1, 0]], descriptor=name, sound=sound))
    ok(server.http.patch(f"/v1/descriptors/{name}", json={"name": f"{name}_b"}))
    assert values(server, corpus, f"{name}_b", where=f"{name}_b>4") == pytest.approx([7, 5], 0.02)
    ok(server.http.delete(f"/v1/descriptors/{name}_b"))
    define(server, name=name, curve=True)
    ok(load(server, {sound: 2}, descriptor=name))
    assert values(server, corpus, name) == [2] * 4


def test_a_score_descriptor_takes_values(server, corpus, sound):
    ok(load(server, [{"sound": sound, "time": 0.5, "midi_pitch": 57}]))
    assert values(server, corpus, "midi_pitch") == [None, None, 57, 57]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("nowhere.wav,,,1", "no sound"),
        ("{sound},0,1,1.5", "whole numbers"),
        ("{sound},0,800,1", "outside"),
        ("{sound},0.5,0.2,1", "start before"),
        (",,,1", "neither"),
        ("{sound},,,8", "different values"),
    ],
)
def test_a_load_with_a_fault_changes_nothing(server, corpus, sound, row, cause):
    name = define(server, datatype="integer")
    answer = load(server, f"sound,start,end,{name}\n{sound},,,7\n{row.format(sound=sound)}\n")
    assert answer.is_client_error
    assert "Line 3" in answer.json()["detail"]
    assert cause in answer.json()["detail"]
    assert values(server, corpus, name) == [None] * 4


@pytest.mark.parametrize("curve", [False, True])
def test_own_values_steer_a_synthesis(server, corpus, curve):
    name = define(server, curve=curve)
    for seed in range(3):
        add(server, f"{corpus}{seed}.wav", noise(seed=seed), corpus, segment=QUARTERS)
    ok(load(server, {f"{corpus}{seed}.wav": seed for seed in range(3)}, descriptor=name))
    for wanted in (2, 1):
        target = {"regions": [{"values": {name: wanted}}]}
        result = synthesise(server, noise(seed=9), corpus, weights={name: 1000}, target=target)
        assert {unit["sound"] for unit in result.units} == {f"{corpus}{wanted}.wav"}


@pytest.mark.parametrize("curve", [False, True])
def test_own_values_count_in_the_join_cost(server, corpus, curve):
    name = define(server, curve=curve)
    for hertz in (220, 880):
        add(server, f"{corpus}{hertz}.wav", tone(hertz), corpus, segment=QUARTERS)
    ok(load(server, {f"{corpus}{hertz}.wav": hertz for hertz in (220, 880)}, descriptor=name))
    target = np.concatenate([tone(220), tone(880)])
    for weight, sound_count in ((0, 2), (1e5, 1)):
        result = synthesise(server, target, corpus, join={"features": {name: weight}})
        assert len({unit["sound"] for unit in result.units}) == sound_count


@pytest.mark.parametrize("format", ["csv", "dataset"])
def test_an_exported_vector_loads_again(server, corpus, sound, format):
    name, exported = define(server, width=20), export(server, corpus, fields="mfcc", format=format)
    ok(load(server, exported.content, descriptor=name))
    np.testing.assert_allclose(values(server, corpus, name), values(server, corpus, "mfcc"), 1e-6)


def test_flucoma_never_gets_a_null_or_a_numeric_label(server, corpus, sound):
    name, first = define(server, datatype="integer"), units(server, corpus=corpus)[0]["id"]
    ok(load(server, {"cols": 1, "data": {str(first): [5]}}, descriptor=name))
    assert "fill" in problem(export(server, corpus, fields=name, format="dataset"), 422)["fix"]
    filled = ok(export(server, corpus, fields=name, format="dataset", fill="-1"))
    assert [filled["data"][key] for key in sorted(filled["data"])] == [[5], [-1], [-1], [-1]]
    labels = ok(export(server, corpus, fields=name, format="labelset", where=f"{name}!=null"))
    assert labels == {"cols": 1, "data": {f"{first:010d}": ["5"]}}
    empty = ok(export(server, corpus, fields="f0", format="dataset", where="f0<0"))
    assert empty == {"cols": 1, "data": {}}


def test_a_sound_goes_to_sdif_and_its_curves_come_back(server, corpus):
    samples = np.concatenate([tone(220), np.zeros(22050)])
    sound_id = add(server, f"{corpus}.wav", samples, corpus, segment=QUARTERS)
    path = f"/v1/exports/sounds/{sound_id}"
    data = server.http.get(path).content
    assert {"1FQ0", "1LDN", "1CEN", "1TRI"} < {f.signature for f in sdif.read_sdif(data).frames}
    spans = [(unit["start"], unit["end"], None) for unit in units(server, corpus=corpus)]
    assert sdif.read_markers(data) == spans
    name = define(server, curve=True)
    assert "#1/1FQ0" in problem(load(server, data, descriptor=name, sound=sound_id), 422)["allowed"]
    for selection in ("1FQ0", "#f0.Frequency"):
        ok(load(server, data, descriptor=name, sound=sound_id, selection=selection))
        assert values(server, corpus, name) == values(server, corpus, "f0")
    name, data = define(server, curve=True, width=20), server.http.get(f"{path}?descriptors=mfcc")
    ok(load(server, data.content, descriptor=name, sound=sound_id, selection="/XDSC"))
    np.testing.assert_allclose(
        values(server, corpus, name), values(server, corpus, "mfcc"), atol=1e-3
    )


def test_the_commands(server, corpus, sound, tmp_path):
    frames = [sdif.Frame("1FQ0", 0, [sdif.Matrix.row("1FQ0", 220, 0.5)])]
    (tmp_path / "a.sdif").write_bytes(sdif.write_sdif(sdif.Document(frames)))
    for command in (
        f"descriptor add {corpus} --curve",
        f"descriptor load a.sdif::.Confidence --descriptor {corpus} --sound {sound}",
        f"table --corpus {corpus} --fields {corpus} -o t.csv",
        f"descriptor change {corpus} --unit Hz",
        f"descriptor delete {corpus}",
        "descriptor list",
    ):
        done = server.cli(*command.split(), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    assert "f0" in done.stdout
    assert corpus not in done.stdout
    table = read_table((tmp_path / "t.csv").read_bytes())
    assert [table.number(row, table.column(corpus)) for row in table.rows] == [0.5] * 4
