"""Has the server predict the phones of a corpus's sounds, and tells how that went."""

from typing import Any

from caterpillar.cli.client import Client, Json
from caterpillar.cli.console import count
from caterpillar.cli.waiting import wait_for_result


def label_phones(client: Client, corpus: str, **options: Any) -> Json:
    accepted = client.post("/v1/phones/labellings", corpus=corpus, **options)
    return wait_for_result(client, accepted["job"]["id"], "Finding the phones")


def labelling_summary(result: Json) -> str:
    parts = [
        f"{count(result[key], 'sound')} {how}"
        for key, how in (("aligned", "aligned with a transcript"), ("drafted", "drafted by ear"))
        if result[key]
    ]
    if not parts:
        return "No sound got phones."
    return f"Predicted phones: {' and '.join(parts)}, in {count(result['unit_count'], 'unit')}."
