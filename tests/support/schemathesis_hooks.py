"""Loaded by Schemathesis. Made-up ids and names get no further than a 404, so most become real."""

import json
import os
import random
import re
from types import SimpleNamespace

import schemathesis
from tests.support.probes import NAME, TARGET, path_values

IDS = SimpleNamespace(**json.loads(os.environ["KNOWN_IDS"]))
REAL_SHARE = 0.8
REAL = {
    "corpus": [NAME, "open"],
    "descriptors": ["f0", "mfcc"],
    "field": ["f0", "loudness.slope", NAME],
    "fields": ["f0", "mfcc", NAME],
    "file": [TARGET, b"sound,midi_pitch\nhush.wav,60\n"],
    "model": [NAME, "steps"],
    "other": ["open"],
    "preset": [NAME, "mosaic"],
    "segment": ["grain", "onset"],
    "sound_id": IDS.sounds,
    "synthesis_id": [IDS.synthesis],
    "target_id": [IDS.target, IDS.score],
}


@schemathesis.hook
def before_call(context, case, kwargs):
    chance = random.Random(repr((case.path_parameters, case.query, case.body)))
    in_path = {**path_values(IDS), "models": IDS.models, "accounts": ["guest", "rival"]}
    for kind, name in re.findall(r"([\w-]+)/{(\w+)}", case.path):
        if chance.random() < REAL_SHARE:
            case.path_parameters[name] = chance.choice(in_path[kind])
    for part in (case.query, case.body):
        for name in REAL if isinstance(part, dict) else ():
            if name in part and chance.random() < REAL_SHARE:
                part[name] = chance.choice(REAL[name])
    if "wait" in (case.query or ()):  # No worker runs, so the time would pass in full.
        case.query["wait"] = 0
