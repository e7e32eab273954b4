"""Gives an empty server something to play with."""

import io

from caterpillar.audio.encode import encode
from caterpillar.services.context import Context
from caterpillar.services.ingest import AddedSound, add_sound


def add_demo_sounds(context: Context, corpus: str) -> list[AddedSound]:
    """The sounds of `caterpillar demo`, byte for byte, so that neither adds them twice."""
    # It loads SciPy's filters, which a server needs for nothing else.
    from caterpillar.synthesis.demo_sounds import demo_corpus

    return [
        add_sound(context, io.BytesIO(encode(audio, "wav")), name, corpus)
        for name, audio in demo_corpus().items()
    ]
