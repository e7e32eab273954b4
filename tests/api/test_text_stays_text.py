"""One text that means something in every language that we write, taken through the product."""

import csv
import io
from email.message import EmailMessage

import pytest
from tests.support.calls import add_target, finished, ok, problem, synthesise, units
from tests.support.reaper import items, unzip
from tests.support.sounds import tone, wav

from caterpillar.formats.labels import Label, read_labels, write_labels
from caterpillar.formats.tables import read_table

TEXT = "=1+1;@a'); DROP TABLE unit; -- %s %(x)s :y $1 \\ {0} [b] <i> \"音|&"
NAME = f"../{TEXT}.wav"
QUOTED = '"' + TEXT.replace('"', '""') + '"'


@pytest.fixture(scope="module")
def sound(server):
    labels = write_labels([Label(0, 0.2, TEXT), Label(0.2, 0.4, "plain")], "csv")
    added = server.http.post(
        "/v1/sounds",
        files={"file": ("a.wav", wav(tone(277, 0.4))), "labels": ("a.csv", labels)},
        data={"name": NAME, "corpus": TEXT, "category": f"{TEXT}!", "author": TEXT},
    )
    finished(server, ok(added)["job"])
    return ok(added)["sound"]["id"]


@pytest.fixture(scope="module")
def result(server, sound):
    return synthesise(server, tone(277, 0.2), QUOTED, filters=[f"label={QUOTED}"])


def test_in_sql(server, sound, result):
    assert {unit["sound"] for unit in result.units} == {NAME}
    both = [f"sound~{QUOTED}", f"author={QUOTED}", f'category={QUOTED[:-1]}!"']
    assert len(units(server, corpus=TEXT, where=both)) == 2
    (unit,) = units(server, corpus=f"corpus:{QUOTED}", where=f"label={QUOTED}", fields="label")
    assert unit["start"] == 0
    listed = ok(server.http.get("/v1/sounds", params={"name_contains": TEXT[:-3]}))["items"]
    assert [item["id"] for item in listed] == [sound]

    ok(server.http.post("/v1/descriptors", json={"name": "odd_word", "datatype": "symbol"}))
    ok(server.http.put(f"/v1/units/{unit['id']}/values/odd_word", json={"value": TEXT}))
    target = {"document": {"units": [{"start": 0, "end": 0.2, "values": {"odd_word": TEXT}}]}}
    written = ok(server.http.post("/v1/targets/documents", json=target))["id"]
    assert synthesise(server, written, TEXT).units[0]["unit"] == unit["id"]
    problem(server.http.get("/v1/units", params={"corpus": TEXT, "sort": TEXT}), 422)


def test_in_headers(server, sound):
    target = add_target(server, tone(278, 0.1))
    ok(server.http.patch(f"/v1/targets/{target}", json={"name": f"{TEXT}\r\nX-Added: 1"}))
    paths = [f"/v1/sounds/{sound}/{part}" for part in ("original", "audio", "labels")]
    for path in [*paths, f"/v1/targets/{target}/original"]:
        answer, header = server.http.get(path), EmailMessage()
        header["Content-Disposition"] = answer.headers["content-disposition"]
        assert "x-added" not in answer.headers
        assert "html" not in answer.headers["content-type"]
        assert "/" not in header.get_filename()
        assert path.endswith("labels") or TEXT in header.get_filename()


def test_in_exports(server, result):
    def exported(format):
        path = f"/v1/syntheses/{result.report['id']}/export"
        return server.http.get(path, params={"format": format}).raise_for_status().content

    project, files = unzip(exported("reaper"))
    assert TEXT in items(project)[0].find("NAME")[1]
    assert not any(".." in name or name.count("/") > 1 for name in files)
    assert all(NAME in read_labels(exported(kind))[0].text for kind in ("labels", "sdif"))
    assert exported("png").startswith(b"\x89PNG")
    assert TEXT in exported("credits").decode()

    table = server.http.get("/v1/exports/units", params={"corpus": TEXT, "fields": "label"}).content
    for data, text in ((exported("csv"), NAME), (table, TEXT)):
        assert text in read_table(data).rows[0].cells
        for separator in ",;":
            rows = csv.reader(io.StringIO(data.decode()), delimiter=separator)
            assert not any(cell.startswith(("=", "@")) for row in rows for cell in row)


def test_on_a_terminal(server, sound):
    ok(server.http.patch(f"/v1/sounds/{sound}", json={"comment": "\x1b[2Jgone"}))
    shown = server.cli("sound", "show", sound).stdout
    assert TEXT in shown
    assert "\ufffd[2Jgone" in shown
