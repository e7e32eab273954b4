"""Prints gamut's seconds to select and render each target: `gamut_peer.py FOLDER TARGET...`.

gamut needs an older NumPy, so this runs in an environment of its own.
"""

import json
import sys
import time

from gamut.features import Corpus, Mosaic

corpus, seconds = Corpus(source=sys.argv[1]), []
for target in sys.argv[2:]:
    runs = []
    for _ in range(4):
        began = time.perf_counter()
        Mosaic(target=target, corpus=corpus).to_audio()
        runs.append(time.perf_counter() - began)
    seconds.append(min(runs))
print("\n" + json.dumps(seconds))
