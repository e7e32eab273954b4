"""A program written against any release keeps working."""

import copy
import json

import pytest
from tests.compatibility import interface
from tests.support.calls import ok

FIRST = interface.RELEASES / "0.1.0"
each_release = pytest.mark.parametrize(
    "release", sorted({FIRST, *interface.RELEASES.glob("*.*")}), ids=lambda folder: folder.name
)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


@each_release
def test_no_route_or_field_breaks(server, release):
    today = ok(server.http.get("/openapi.json"))
    assert list(interface.api_breaks(recorded(release, "openapi"), today)) == []


@each_release
def test_no_command_or_option_breaks(release):
    assert list(interface.command_breaks(recorded(release, "commands"), interface.commands())) == []


@each_release
def test_no_recipe_breaks(release):
    assert list(interface.recipe_breaks(recorded(release, "recipes"), interface.recipes())) == []


@each_release
def test_released_migrations_are_unchanged(release):
    released, today = recorded(release, "migrations"), interface.migrations()
    revisions = {name.split("/")[1][:4] for name in released}
    assert {name: today[name] for name in today if name.split("/")[1][:4] in revisions} == released


def schema(document, name):
    return document["components"]["schemas"][name]


def parameter(document, name):
    given = document["paths"]["/v1/units"]["get"]["parameters"]
    return next(each for each in given if each["name"] == name)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda api: api["paths"].pop("/v1/units"), "GET /v1/units is gone"),
        (lambda api: schema(api, "UnitOut")["properties"].pop("start"), "[].start is gone"),
        (lambda api: schema(api, "UnitOut")["required"].remove("id"), "id may be absent"),
        (lambda api: schema(api, "UnitOut")["properties"]["id"].update(type="string"), "new type"),
        (lambda api: parameter(api, "sort").update(required=True), "sort is now required"),
        (lambda api: parameter(api, "limit")["schema"].update(maximum=5), "tighter maximum"),
        (lambda api: parameter(api, "sort")["schema"].update(enum=["f0"]), "accepts less"),
    ],
)
def test_a_break_of_the_api_is_noticed(change, said):
    old = recorded(FIRST, "openapi")
    change(new := copy.deepcopy(old))
    assert any(said in each for each in interface.api_breaks(old, new))


def test_additions_to_the_api_are_no_break():
    new = copy.deepcopy(old := recorded(FIRST, "openapi"))
    schema(new, "UnitOut")["properties"]["colour"] = {"type": "string"}
    parameter(new, "limit")["schema"]["maximum"] *= 2
    assert list(interface.api_breaks(old, new)) == []


def test_breaks_of_commands_and_recipes_are_noticed():
    new = recorded(FIRST, "commands")
    del new["caterpillar demo"], new["caterpillar synth"]["-o"]
    new["caterpillar units"]["--why"] = {"required": True}
    assert list(interface.command_breaks(recorded(FIRST, "commands"), new)) == [
        "caterpillar demo is gone",
        "caterpillar synth: -o is gone",
        "caterpillar units: --why is now required",
    ]
    new = recorded(FIRST, "recipes")
    del new["schema"]["properties"]["seed"]
    new["names"].remove("preset mosaic")
    breaks = interface.recipe_breaks(recorded(FIRST, "recipes"), new)
    assert list(breaks) == ["preset mosaic is gone", ".seed is gone"]
