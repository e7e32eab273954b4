from dataclasses import replace

from playwright.sync_api import expect
from tests.support.calls import finished, ok, units
from tests.support.sounds import wav
from tests.support.talker import RATE, talk


def test_a_dropped_transcript_is_aligned_and_a_suspect_label_opens(explorer, server, corpus):
    samples, _, segments = talk(200, 30, pace=2.2)
    segments[2] = replace(segments[2], phone="s")
    labels = "".join(f"{each.start}\t{each.end}\t{each.phone}\n" for each in segments)
    files = {"file": ("given.wav", wav(samples, RATE)), "labels": ("given.txt", labels)}
    form = {"corpus": corpus, "segment": "speech"}
    finished(server, ok(server.http.post("/v1/sounds", files=files, data=form))["job"])

    page, (samples, text, segments) = explorer.page, talk(201, 4)
    explorer.open(f"library?corpus={corpus}")
    with page.expect_file_chooser() as chooser:
        explorer.button("Add files").click()
    contents = {"told.wav": wav(samples, RATE), "told.txt": text.encode()}
    chooser.value.set_files([{"name": n, "mimeType": "", "buffer": b} for n, b in contents.items()])
    explorer.answer("Add")
    expect(page.get_by_text("Predicted phones: 1 sound aligned")).to_be_visible(timeout=30_000)
    assert len(units(server, corpus=corpus, type="phone", where="is_predicted=true")) == len(
        segments
    )

    explorer.button("Phones…").click()
    explorer.button("List suspect labels").click()
    row = page.get_by_role("dialog").locator("div", has_text="/s/ sounds like").last
    expect(row).to_be_visible(timeout=30_000)
    row.get_by_role("link").click()
    expect(explorer.field("Label")).to_have_value("s")
