"""The public interface as data, and what in a later one would break a program."""

import hashlib
from pathlib import Path

import typer

from caterpillar.analysis.characteristics import CHARACTERISTICS
from caterpillar.analysis.registry import DESCRIPTORS
from caterpillar.cli.main import app
from caterpillar.selection.presets import PRESETS
from caterpillar.selection.recipe import Recipe
from caterpillar.store.migrate import sql_folder

RELEASES = Path(__file__).with_name("releases")
_LOWER_BOUNDS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER_BOUNDS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def commands(command=None, name="caterpillar"):
    """By command, its options under each spelling and its arguments by position."""
    command = command or typer.main.get_command(app)
    own, position = {}, 0
    for parameter in command.params:
        facts = {
            "required": parameter.required,
            "flag": getattr(parameter, "is_flag", False),
            "repeats": parameter.multiple or parameter.nargs == -1,
        }
        if parameter.opts[0].startswith("-"):
            own |= dict.fromkeys([*parameter.opts, *parameter.secondary_opts], facts)
        else:
            own[f"argument {(position := position + 1)}"] = facts
    found = {name: own}
    for word, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{name} {word}")
    return found


def recipes():
    """Their schema, and the names that they may use."""
    names = {"preset": PRESETS, "descriptor": DESCRIPTORS, "characteristic": CHARACTERISTICS}
    listed = [f"{kind} {name}" for kind, known in names.items() for name in known]
    return {"schema": Recipe.model_json_schema(), "names": listed}


def migrations():
    folder = sql_folder("migrations")
    files = sorted([*folder.glob("versions/*.py"), *folder.glob("sql/*/*.sql")])
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_text().encode()).hexdigest()
        for path in files
    }


def command_breaks(old, new):
    for name, before in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        for key in sorted(before.keys() | new[name].keys()):
            was, now = before.get(key, {"required": False}), new[name].get(key)
            if now is None:
                yield f"{name}: {key} is gone"
            elif now["required"] > was["required"]:
                yield f"{name}: {key} is now required"
            elif key in before and (now["flag"] != was["flag"] or now["repeats"] < was["repeats"]):
                yield f"{name}: {key} takes other values"


def api_breaks(old, new):
    """Of two OpenAPI documents."""
    for side, compare in (("request", input_breaks), ("answer", output_breaks)):
        yield from compare(*(_api_places(document, side) for document in (old, new)))


def recipe_breaks(old, new):
    yield from (f"{name} is gone" for name in old["names"] if name not in new["names"])
    yield from input_breaks(*(_places(each["schema"], each["schema"], "") for each in (old, new)))


def input_breaks(old, new):
    """What was accepted must still be."""
    for place, was in old.items():
        now = new.get(place)
        if now is None:
            yield f"{place} is gone"
            continue
        if not _covers(now["types"], was["types"]) or not _covers(now["values"], was["values"]):
            yield f"{place} accepts less"
        for name in sorted(now["required"] - was["required"]):
            yield f"{place}.{name} is now required"
        for sign, keys in ((1, _LOWER_BOUNDS), (-1, _UPPER_BOUNDS)):
            for key in (key for key in keys if key in now):
                if key not in was or sign * (now[key] - was[key]) > 0:
                    yield f"{place} has a tighter {key}"


def output_breaks(old, new):
    """What was answered must still be, in no new type."""
    for place, was in old.items():
        now = new.get(place)
        if now is None:
            yield f"{place} is gone"
        elif not _covers(was["types"], now["types"]):
            yield f"{place} has a new type"
        else:
            yield from (
                f"{place}.{name} may be absent" for name in was["required"] - now["required"]
            )


def _covers(wide, narrow):
    """None stands for anything."""
    if wide is None or narrow is None:
        return wide is None
    return narrow <= wide | ({"integer"} if "number" in wide else set())


def _api_places(document, side):
    places = {}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            if side == "answer":
                answers = operation["responses"].items()
                parts = {status: answer for status, answer in answers if status.startswith("2")}
            else:
                given = operation.get("parameters", [])
                parameters = {
                    "properties": {each["name"]: each["schema"] for each in given},
                    "required": [each["name"] for each in given if each.get("required")],
                }
                if operation.get("requestBody", {}).get("required"):
                    parameters["required"].append("body")
                places |= _places(parameters, document, route)
                parts = {"body": operation.get("requestBody", {})}
            for name, part in parts.items():
                places |= _places({}, document, f"{route} {name}")
                for media, content in part.get("content", {}).items():
                    places |= _places(
                        content.get("schema", {}), document, f"{route} {name} {media}"
                    )
    return places


def _places(schema, document, place, trail=()):
    """By dotted path, what a schema allows there. Alternatives are merged."""
    variants = list(_variants(schema, document))
    valued = [each for each in variants if each.get("type") != "null"] or variants
    types = [each.get("type") for each in variants]
    values = [each.get("enum", [each["const"]] if "const" in each else None) for each in valued]
    objects = [set(each.get("required", ())) for each in variants if "properties" in each]
    facts = {
        "types": None if None in types else set(types),
        "values": None if None in values else {value for listed in values for value in listed},
        "required": set.intersection(*objects) if objects else set(),
    }
    for loosest, keys in ((min, _LOWER_BOUNDS), (max, _UPPER_BOUNDS)):
        for key in keys:
            if all(key in each for each in valued):
                facts[key] = loosest(each[key] for each in valued)
    places, children = {place: facts}, {}
    for variant in (each for each in variants if id(each) not in trail):
        inner = {"[]": variant.get("items"), "*": variant.get("additionalProperties")}
        for name, child in (inner | variant.get("properties", {})).items():
            if isinstance(child, dict):
                children.setdefault(name, []).append(child)
    trail = (*trail, *map(id, variants))
    for name, alternatives in children.items():
        places |= _places({"anyOf": alternatives}, document, f"{place}.{name}", trail)
    return places


def _variants(schema, document):
    if "$ref" in schema:
        found = document
        for key in schema["$ref"].split("/")[1:]:
            found = found[key]
        yield from _variants(found, document)
    elif alternatives := schema.get("anyOf") or schema.get("oneOf"):
        for each in alternatives:
            yield from _variants(each, document)
    else:
        yield schema
