"""Requests for every route, that name a private corpus and what derives from it.

A new route with a body needs a line in `bodies`, and a new kind of id one in `path_values`.
"""

import re
from itertools import product

from tests.support.sounds import tone, wav

from caterpillar.alignment.hmm.observations import default_model

NAME = "hush"
"""Of the private corpus, and of its category, descriptor, model and preset."""
NAMES = [NAME, f"owner/{NAME}", f"{NAME}h"]
SOUND = wav(tone(330, 0.3))
TARGET = wav(tone(300, 0.2))
REQUIRED = {"descriptors": "f0", "field": "f0", "format": "json", "symbols": "?"}
FURTHER = {"count_gap_trials": {"hidden": "c1"}, "list_symbol_classes": {"min_count": 1}}
"""By operation, what it needs in order to answer for so small a corpus."""


def path_values(ids):
    """By the segment before the parameter."""
    return {
        "accounts": ["owner"],
        "categories": [ids.category, ids.violin],
        "corpora": [ids.corpus],
        "descriptors": [NAME],
        "jobs": [ids.job],
        "models": [ids.model],
        "parts": [ids.content_hash],
        "presets": [NAME],
        "segmentations": ids.segmentations,
        "similar": [ids.flute],
        "sounds": ids.sounds,
        "syntheses": [ids.synthesis],
        "targets": [ids.target],
        "tokens": [ids.token],
        "units": ids.units,
        "values": [NAME, "midi_pitch"],
    }


def query_values(ids, operation):
    """Each is tried on every route that has a parameter of its name."""
    of_classes = operation.endswith(("categories", "corpora", "models"))
    return {
        "account": ["owner"],
        "content_hash": [ids.content_hash],
        "corpus": [
            *NAMES,
            "source",
            f"sound:{NAME}.wav",
            f"sound:{ids.sounds[0]}",
            "sound:open.wav",
        ],
        "fields": [NAME, "label"],
        "id": [ids.job],
        "model": NAMES,
        "name": NAMES if of_classes else [f"{NAME}.wav"],
        "is_free": [False],
        "name_contains": [NAME],
        "other": NAMES,
        "parent_id": [ids.synthesis],
        "segmentation": ids.segmentations,
        "sound_id": ids.sounds,
        "spans": [True],
        "target_id": [ids.target],
        "under": [NAME],
        "where": [f"category={NAME}", f"sound_id={ids.sounds[0]}"],
    }


def bodies(ids):
    """By operation, in the order tried: what gives the caller things of those names comes last."""

    def json(*documents):
        return [{"json": document} for document in documents]

    def form(content, *fields, name=f"{NAME}.wav"):
        return [{"files": {"file": (name, content)}, "data": data} for data in fields]

    members = json(
        *({"unit_ids": [id]} for id in ids.units),
        *({"sound_ids": [id]} for id in ids.sounds),
        *({"segmentation_ids": [id]} for id in ids.segmentations),
        *({"search": {"corpus": name}} for name in (NAME, "source")),
    )
    classes = json({"description": "changed"}, {"parents": ["source"]})
    free = {"target": {"duration": 0.2}}
    model = {"name": NAME, "kind": "follower"}
    return {
        "add_account": json({"name": "intruder", "role": "admin"}),
        "change_account": json({"role": "reader"}),
        "create_token": json({"name": "stolen", "account": "owner"}),
        "set_sharing": json({"public": True}, {}),
        "change_corpus": classes,
        "change_category": classes,
        "add_corpus_members": members,
        "remove_corpus_members": members,
        "add_category_members": members,
        "remove_category_members": members,
        "set_similar_category": json({"distance": 0.1}),
        "change_descriptor": json({"name": "renamed"}),
        "set_unit_value": json({"value": 60}),
        "load_values": [
            *form(f"sound,midi_pitch\n{NAME}.wav,60\n", {}),
            *form(f"id,midi_pitch\n{ids.units[0]},60\n", {}),
            *form(f"sound,{NAME}\nopen.wav,loud\n", {}),
        ],
        "change_sound": json({"name": "renamed"}),
        "clean_sound": [{"data": {"dereverb": "wpe"}}, {"data": {"noise_region": "0-0.2"}}],
        "change_unit": json({"label": "changed"}),
        "add_unit": json(*({"sound_id": id, "start": 0, "end": 0.1} for id in ids.sounds)),
        "cut_sound": json({"segment": "whole", "corpus": "mine"}),
        "find_units_like_sound": form(TARGET, {}),
        "reanalyse": json({}, *({"corpus": name} for name in NAMES)),
        "pronounce_text": json(*({"text": "/a/", "corpus": name} for name in NAMES)),
        "tag_text": json({"text": "Some words."}),
        "tag_file": form("Some words.", {}),
        "change_model": json({"name": "renamed"}),
        "rename_target": json({"name": "renamed"}),
        "add_text_target": json(
            *({"text": "/a/", "corpus": name} for name in NAMES),
            {"text": "/a/", "corpus": "open", "recording_id": ids.target},
        ),
        "write_target": json(
            {"parent_id": ids.target, "document": {"units": [{"start": 0, "end": 1}]}},
            {"document": {"units": [{"start": 0, "end": 1, "values": {NAME: "quiet"}}]}},
        ),
        "revise_synthesis": json({}),
        "request_synthesis": json(
            *({"corpus": name, "recipe": free} for name in [*NAMES, "source"]),
            {"corpus": "open", "target_id": ids.target},
            {"corpus": "open", "preset": NAME, "recipe": free},
            *({"corpus": "open", "recipe": {**free, "join": {"model": name}}} for name in NAMES),
            {"corpus": "open", "recipe": {**free, "output": {"into_sound": ids.sounds[0]}}},
        ),
        "generate_sequence": json({}),
        "request_repair": json(
            *({"sound_id": id, "damaged": [[0, 0.1]], "corpus": "open"} for id in ids.sounds)
        ),
        "store_symbol_classes": json(
            *({"name": "classes", "corpus": name, "min_count": 1} for name in NAMES),
            *({"name": "classes", "corpus": "open", "model": name} for name in NAMES),
        ),
        "label_phones": json(
            *({"corpus": name, "draft": True} for name in NAMES), {"corpus": "open", "model": NAME}
        ),
        "check_phones": json(
            *({"corpus": name} for name in NAMES), {"corpus": "open", "model": NAME}
        ),
        "tune_preset": json(*({"corpus": name, "name": "tuned"} for name in NAMES)),
        "train_model": [{"data": {**model, "corpus": name}} for name in NAMES]
        + form(TARGET, {**model, "name": NAMES[1], "mode": "extend"}),
        "import_bundle": form(SOUND, {"corpus": NAMES[1]}),
        "pull_corpus": json({"url": "not an address", "corpus": NAME}),
        "add_demo_sounds": json({"corpus": NAMES[1]}),
        "add_target": form(TARGET, {"parent_id": ids.target}, {}),
        "upload_model": form(default_model().to_bytes(), model),
        "create_preset": json({"name": "copy", "synthesis_id": ids.synthesis}, {"name": NAME}),
        "put_preset": json({"description": "changed"}),
        "create_descriptor": json({"name": NAME}),
        "create_category": json({"name": "below", "parents": [NAME]}, {"name": NAME}),
        "create_corpus": json(
            *({"name": "below", "parents": [name]} for name in NAMES),
            *({"name": name} for name in NAMES),
        ),
        "add_sound": form(SOUND, {"corpus": NAMES[1]}, {"corpus": NAME, "category": NAME}),
    }


def socket_openings(ids):
    """By path, first messages."""
    follow = {"type": "start", "sample_rate": 44100, "target_id": ids.score}
    return {
        "/v1/live": [{"type": "start", "corpus": name} for name in [*NAMES, "source"]]
        + [{"type": "start", "corpus": "open", "preset": NAME}],
        "/v1/follow": [follow, *({**follow, "model": name} for name in NAMES)],
    }


def probes(document, ids):
    """(operation, method, path, httpx's arguments), with those that only read first."""
    known, order, found = bodies(ids), list(bodies(ids)), []
    for template, methods in document["paths"].items():
        for method, operation in methods.items():
            name = operation["operationId"]
            assert "requestBody" not in operation or name in known, f"Give {name} a probe."
            rank = order.index(name) + 2 if name in known else int(method != "get")
            paths, contents = _paths(template, ids), known.get(name, [{}])
            for number, path in enumerate(paths):
                queries = _queries(operation, ids)[: 1 if number else None]
                for query, content in product(queries, contents):
                    found.append((rank, operation, method, path, {"params": query, **content}))
    return [probe[1:] for probe in sorted(found, key=lambda probe: probe[0])]


def _paths(template, ids):
    known, kinds = path_values(ids), re.findall(r"([\w-]+)/{\w+}", template)
    assert set(kinds) <= set(known), f"Give {template} values to probe with."
    pattern = re.sub(r"{\w+}", "{}", template)
    return [pattern.format(*values) for values in product(*map(known.get, kinds))]


def _queries(operation, ids):
    asked = [item for item in operation.get("parameters", ()) if item["in"] == "query"]
    values = query_values(ids, operation["operationId"])
    usual = {name: known[0] for name, known in values.items()} | REQUIRED
    base = {item["name"]: usual.get(item["name"], NAME) for item in asked if item.get("required")}
    base |= FURTHER.get(operation["operationId"], {})
    if operation["operationId"] == "get_part":
        base["sound_id"] = usual["sound_id"]
    varied = ({**base, i["name"]: value} for i in asked for value in values.get(i["name"], ()))
    return [base, *varied]
