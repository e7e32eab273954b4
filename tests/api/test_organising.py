import pytest
from tests.support.calls import add, ok, problem, units
from tests.support.sounds import hits, tone


class Classes:
    """Corpora or categories over HTTP. Names are given without the test's own prefix."""

    def __init__(self, server, plural, prefix):
        self.http, self.root, self.prefix = server.http, f"/v1/{plural}", prefix

    def name(self, short):
        return f"{self.prefix}_{short}"

    def create(self, short, *parents):
        body = {"name": self.name(short), "parents": list(map(self.name, parents))}
        return ok(self.http.post(self.root, json=body))

    def get(self, short):
        return ok(self.http.get(self.root, params={"name": self.name(short)}))["items"][0]

    def path(self, short):
        return f"{self.root}/{self.get(short)['id']}"

    def reparent(self, short, *parents):
        return self.http.patch(self.path(short), json={"parents": list(map(self.name, parents))})

    def add(self, short, **members):
        return ok(self.http.post(f"{self.path(short)}/members", json=members))

    def remove(self, short, **members):
        return ok(self.http.post(f"{self.path(short)}/members/remove", json=members))

    def delete(self, short, **options):
        return ok(self.http.delete(self.path(short), params=options))


@pytest.fixture(params=["corpora", "categories"])
def classes(request, server, corpus):
    return Classes(server, request.param, corpus)


@pytest.fixture
def corpora(server, corpus):
    return Classes(server, "corpora", corpus)


@pytest.fixture
def categories(server, corpus):
    return Classes(server, "categories", corpus)


def ids(server, corpus, **parameters):
    return [unit["id"] for unit in units(server, corpus=corpus, **parameters)]


def diamond(classes):
    for name, *parents in (["top"], ["l", "top"], ["r", "top"], ["low", "l", "r"]):
        classes.create(name, *parents)


def test_the_vocabulary_comes_in_one_request_and_cannot_be_lost(server):
    page = ok(server.http.get("/v1/categories"))
    builtin = {item["name"]: item for item in page["items"] if item["is_builtin"]}
    roots = {name for name, item in builtin.items() if not item["parents"]}
    assert roots == {"source", "excitation", "articulation", "amplification", "phonetics"}
    assert builtin["piano"]["parents"] == ["keyboard", "strings"]
    below = ok(server.http.get("/v1/categories", params={"under": "articulation"}))["items"]
    names = {item["name"] for item in below}
    assert {"legato", "staccatissimo", "marcato", "pizzicato", "trill"} <= names
    assert "piano" not in names
    path = f"/v1/categories/{builtin['legato']['id']}"
    assert "built-in" in problem(server.http.delete(path), 409)["detail"]
    assert "built-in" in problem(server.http.patch(path, json={"name": "x"}), 409)["detail"]


def test_a_cycle_is_refused_by_name_and_changes_nothing(classes):
    diamond(classes)
    classes.create("other")
    way = " -> ".join(map(classes.name, ["top", "low", "l", "top"]))
    assert way in problem(classes.reparent("top", "other", "low"), 409)["detail"]
    assert "cycle" in problem(classes.reparent("top", "top"), 409)["detail"]
    assert classes.get("top")["parents"] == []


def test_membership_follows_the_hierarchy_as_it_changes(server, corpus, classes):
    diamond(classes)
    sound = add(server, "a.wav", tone(220, 1), corpus)
    members = ids(server, corpus)
    assert classes.add("low", sound_ids=[sound])["added"] == len(members)
    top = classes.get("top")
    assert (top["sound_count"], top["unit_count"], top["duration"]) == (1, len(members), 1)

    ok(classes.reparent("low", "r", "top"))
    assert [classes.get(name)["sound_count"] for name in ("l", "r", "top")] == [0, 1, 1]
    ok(classes.reparent("low", "r"))
    assert ids(server, classes.name("top")) == members
    classes.delete("r")
    assert ids(server, classes.name("top")) == []
    assert ids(server, classes.name("low")) == members


def test_renaming_keeps_members_and_refuses_a_taken_name(server, corpus, classes):
    classes.create("a")
    classes.create("b")
    classes.add("a", sound_ids=[add(server, "a.wav", tone(220), corpus)])
    problem(server.http.patch(classes.path("a"), json={"name": classes.name("b")}), 409)
    problem(server.http.post(classes.root, json={"name": classes.name("b")}), 409)
    problem(server.http.patch(classes.path("a"), json={"description": "\0"}), 422)
    change = {"name": classes.name("a/é: 100%"), "description": "Soft ones."}
    ok(server.http.patch(classes.path("a"), json=change))
    assert classes.get("a/é: 100%")["description"] == "Soft ones."
    assert ids(server, change["name"]) == ids(server, corpus)


def test_units_come_and_go_by_id_and_by_search(server, corpus, classes):
    add(server, "low.wav", tone(220), corpus)
    high_sound = add(server, "high.wav", tone(880), corpus)
    classes.create("picked")
    low, high = (ids(server, corpus, where=f"sound={name}.wav") for name in ("low", "high"))
    assert classes.add("picked", unit_ids=low[:3] * 2) == {"added": 3, "unit_count": 3}
    covered = units(server, corpus=classes.name("picked"))[-1]["end"]
    assert classes.get("picked")["duration"] == pytest.approx(covered)

    classes.add("picked", search={"corpus": corpus, "where": ["f0.max>500"]})
    assert ids(server, classes.name("picked")) == sorted(low[:3] + high)
    removal = classes.remove("picked", unit_ids=low[2:5], sound_ids=[high_sound])
    assert (removal["removed"], removal["inherited"]) == (1 + len(high), 0)
    assert ids(server, classes.name("picked")) == low[:2]

    path = f"{classes.path('picked')}/members"
    unknown = server.http.post(path, json={"unit_ids": [*low, 2**62]})
    assert problem(unknown, 404)["received"] == [2**62]
    assert "unit_ids" in problem(server.http.post(path, json={}), 422)["detail"]
    assert classes.get("picked")["unit_count"] == 2


def test_an_inherited_membership_stays_and_is_explained(server, corpus, classes):
    diamond(classes)
    sound = add(server, f"{corpus}.wav", tone(220), corpus)
    classes.add("low", sound_ids=[sound])
    members = ids(server, corpus)
    removal = classes.remove("top", unit_ids=members[:2])
    assert (removal["removed"], removal["inherited"]) == (0, 2)
    [source] = removal["inherited_from"]
    assert (source["sound_id"], source["given_to"]) == (sound, classes.name("low"))
    assert f"'{corpus}.wav'" in removal["warnings"][0]
    assert classes.remove("top", sound_ids=[sound])["inherited"] == len(members)

    classes.add("l", unit_ids=members[:1])
    found = ok(server.http.get(f"/v1/units/{members[0]}/memberships"))["items"]
    assert {item["name"]: item["is_inherited"] for item in found} == {
        corpus: True,
        **{classes.name(name): name != "l" for name in ("top", "l", "r", "low")},
    }


def test_a_corpus_takes_one_segmentation_and_a_category_all(server, corpus, corpora, categories):
    samples = hits([0.1, 0.5], 1)
    sound = add(server, "hits.wav", samples, corpus)
    add(server, "hits.wav", samples, corpora.name("onsets"), segment="onset")
    grains, onsets = ids(server, corpus), ids(server, corpora.name("onsets"))
    corpora.create("newest")
    corpora.add("newest", sound_ids=[sound])
    assert ids(server, corpora.name("newest")) == onsets
    categories.create("all")
    categories.add("all", sound_ids=[sound])
    assert ids(server, categories.name("all")) == grains + onsets

    runs = ok(server.http.get(f"/v1/sounds/{sound}/runs"))["items"]
    first = min(run["id"] for run in runs if run["component"] == "segmentation")
    corpora.create("first")
    corpora.add("first", segmentation_ids=[first])
    assert corpora.add("first", sound_ids=[sound])["added"] == 0
    assert ids(server, corpora.name("first")) == grains
    assert corpora.remove("first", segmentation_ids=[first])["unit_count"] == 0


def test_deleting_a_tree_spares_what_has_another_parent(classes):
    diamond(classes)
    classes.create("leaf", "l")
    assert classes.delete("l", descendants=True)["names"] == [
        classes.name(n) for n in ("l", "leaf")
    ]
    assert classes.get("low")["parents"] == [classes.name("r")]
    assert len(classes.delete("top", descendants=True)["names"]) == 3


def test_deleting_a_corpus_deletes_sounds_only_if_asked_and_unused(server, corpora):
    kept = add(server, "kept.wav", tone(221), corpora.name("a"))
    members = ids(server, corpora.name("a"))
    assert corpora.delete("a")["sound_ids"] == []
    assert ids(server, f"sound:{kept}") == members

    own, lent = (add(server, f"{hz}.wav", tone(hz), corpora.name("b")) for hz in (222, 223))
    corpora.create("c")
    corpora.add("c", unit_ids=ids(server, f"sound:{lent}")[:1])
    assert corpora.delete("b", sounds=True, dry_run=True)["sound_ids"] == [own]
    assert corpora.delete("b", sounds=True)["sound_ids"] == [own]
    assert [server.http.get(f"/v1/sounds/{id}").status_code for id in (own, lent)] == [404, 200]


def test_a_similarity_link_holds_both_ways_and_gives_no_membership(server, corpus, categories):
    a, b = (categories.create(name)["id"] for name in "ab")
    categories.add("a", sound_ids=[add(server, "a.wav", tone(220), corpus)])

    def link(one, other, distance):
        return server.http.put(f"/v1/categories/{one}/similar/{other}", json={"distance": distance})

    ok(link(a, b, 0.3))
    assert ok(link(b, a, 0.5))["id"] == a
    listed = ok(server.http.get(f"/v1/categories/{a}/similar"))["items"]
    assert listed == [{"id": b, "name": categories.name("b"), "distance": 0.5}]
    assert categories.get("b")["unit_count"] == 0
    assert "itself" in problem(link(a, a, 1), 422)["detail"]
    problem(link(a, b, -1), 422)
    ok(server.http.delete(f"/v1/categories/{b}/similar/{a}"))
    problem(server.http.delete(f"/v1/categories/{a}/similar/{b}"), 404)


def test_the_commands_arrange_fill_and_delete(server, corpus, corpora):
    add(server, f"{corpus}.wav", tone(224), corpus)
    child = corpora.name("child")

    def run(*arguments, status=0):
        done = server.cli(*arguments)
        assert done.returncode == status, done.stderr
        return done.stdout + done.stderr

    run("category", "create", child, "--parent", "violin")
    run("category", "add", child, f"{corpus}.wav")
    assert f"\n    {child} " in run("category", "list", "strings", "--used")
    assert "inheritance" in run("category", "remove", "violin", "--from", corpus, status=1)
    *_, pitch = run("corpus", "stats", f"{corpus} & strings").splitlines()
    assert float(pitch.split()[3]) == pytest.approx(224, abs=1)
    assert "--yes" in run("corpus", "delete", corpus, "--sounds", status=1)
    assert "and 1 sound" in run("corpus", "delete", corpus, "--sounds", "--yes")
