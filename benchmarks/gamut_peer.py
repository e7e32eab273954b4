"""Prints gamut's seconds to select and render each target: `gamut_peer.py FOLDER TARGET...`.

gamut needs an older NumPy, so this runs in an environment of its own.
"""

import json
import sys
import time
from importlib import import_module
from types import ModuleType

# Nothing is played, and the real module would need PortAudio on the machine.
sys.modules["sounddevice"] = ModuleType("sounddevice")
gamut = import_module("gamut.features")

corpus, seconds = gamut.Corpus(source=sys.argv[1]), []
for target in sys.argv[2:]:
    runs = []
    for _ in range(4):
        began = time.perf_counter()
        gamut.Mosaic(target=target, corpus=corpus).to_audio()
        runs.append(time.perf_counter() - began)
    seconds.append(min(runs))
print("\n" + json.dumps(seconds))
