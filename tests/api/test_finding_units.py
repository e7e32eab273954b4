import pytest
from tests.support.calls import add, ok, problem, units
from tests.support.sounds import glide, noise, tone

AWKWARD = "it's 100%: a \\ name; --.wav"


@pytest.fixture(scope="module", autouse=True)
def _sounds(server):
    add(server, "lowest.wav", tone(110), "finding", category="finding tones")
    add(server, "high.wav", tone(880), "finding", category="finding tones")
    add(server, AWKWARD, noise(), "finding")
    add(server, "glide.wav", glide(200, 400), "finding-more")


def sounds(server, **parameters):
    return {unit["sound"] for unit in units(server, **parameters)}


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        (["f0.mean>220"], {"high.wav"}),
        (["f0>100", "f0<120"], {"lowest.wav"}),
        (["f0=null", "level>-21"], {AWKWARD}),
        (["sound~LOW|high"], {"lowest.wav", "high.wav"}),
        ([f"sound={AWKWARD}"], {AWKWARD}),
        (["category!=finding tones"], {AWKWARD}),
        (["spectral_centroid.min>5000"], {AWKWARD}),
    ],
)
def test_filters(server, where, expected):
    assert sounds(server, corpus="finding", where=where) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("finding tones + finding-more", {"lowest.wav", "high.wav", "glide.wav"}),
        ("finding - finding tones", {AWKWARD}),
        ("(finding | finding-more) & category:finding tones - sound:lowest.wav", {"high.wav"}),
        (f'sound:"{AWKWARD}"', {AWKWARD}),
    ],
)
def test_corpus_expressions(server, expression, expected):
    assert sounds(server, corpus=expression) == expected


@pytest.mark.parametrize("part", ["éLODIE", "ΟΔΌΣ", "οδός", "ЖУК", "STRAẞE"])
def test_letter_case_is_ignored_in_any_alphabet(server, part):
    name = "Élodie Οδός жук Straße.wav"
    for each in (name, "Elodie.wav"):
        add(server, each, tone(330, 0.1), "alphabets")
    assert sounds(server, corpus="alphabets", where=f"sound~{part}") == {name}
    listed = ok(server.http.get("/v1/sounds", params={"name_contains": part}))["items"]
    assert [sound["name"] for sound in listed] == [name]


def test_values_that_grains_do_not_store_are_computed_when_asked_for(server):
    grain = units(server, corpus="finding-more", fields="f0.min,f0,f0.max,mfcc.std,mfcc[2]")[10]
    values = grain["values"]
    assert 270 < values["f0.min"] < values["f0"] < values["f0.max"] < 295
    assert len(values["mfcc.std"]) == 20
    assert isinstance(values["mfcc[2]"], float)


def test_pages_cover_the_list_once(server):
    seen, parameters = [], {"corpus": "finding", "limit": 7}
    while True:
        page = ok(server.http.get("/v1/units", params=parameters))
        seen += page["items"]
        if page["next_cursor"] is None:
            break
        parameters["cursor"] = page["next_cursor"]
    assert seen == units(server, corpus="finding")
    assert len(seen) == 33


def test_representants_are_left_out_unless_asked_for(server):
    listed = units(server, corpus="finding-more", representants=True, fields="f0.max")
    (whole,) = (unit for unit in listed if unit["type"] == "representant")
    assert (whole["start"], whole["end"]) == (0, 1)
    assert whole["values"]["f0.max"] == pytest.approx(400, rel=0.03)
    assert len(units(server, corpus="finding-more")) == len(listed) - 1


@pytest.mark.parametrize(
    ("parameters", "status", "fix"),
    [
        ({"corpus": "findign"}, 404, "Did you mean 'finding'?"),
        ({"fields": "loudnes"}, 422, "Did you mean 'loudness'?"),
        ({"where": "f0.slop>1"}, 422, "Did you mean 'slope'?"),
        ({"corpsu": "finding"}, 422, "Did you mean 'corpus'?"),
        ({"where": "f0>220Hz"}, 422, "Write a plain number with a decimal point, without a unit."),
    ],
)
def test_mistakes_come_with_a_fix(server, parameters, status, fix):
    assert problem(server.http.get("/v1/units", params=parameters), status)["fix"] == fix
