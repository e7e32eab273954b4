import io

import soundfile
from playwright.sync_api import expect
from tests.support.calls import finished, ok
from tests.support.voices import festival_labels, phones_heard, spoken

PHONES = "pau t aa n iy s ow m pau"


def test_a_typed_text_is_said_and_can_be_changed(explorer, server, corpus):
    files = {"file": ("said.wav", spoken(PHONES)), "labels": ("said.lab", festival_labels(PHONES))}
    added = ok(server.http.post("/v1/sounds", files=files, data={"corpus": corpus}))
    finished(server, added["job"])
    page = explorer.page
    explorer.open(f"compose?corpus={corpus}")

    explorer.button("Say a text").click()
    explorer.answer("Use", Text="So neat")
    expect(explorer.field("Preset")).to_have_value("speech")
    with page.expect_response(lambda answer: answer.status == 202) as requested:
        explorer.button("Render").click()
    id = requested.value.json()["synthesis"]["id"]
    expect(page.get_by_role("button", name=f"Version {id}:", pressed=True)).to_be_visible()
    audio = server.http.get(f"/v1/syntheses/{id}/audio").content
    assert phones_heard(*soundfile.read(io.BytesIO(audio))) == "s ow n iy t"

    explorer.button("Text…").click()
    expect(explorer.field("Text")).to_have_value("So neat")
