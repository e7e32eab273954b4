from playwright.sync_api import expect
from tests.support.calls import add, add_target, ok
from tests.support.scores import midi_of
from tests.support.sounds import tone

NOTES = {"name": "notes.txt", "mimeType": "text/plain", "buffer": b"A3 C#4 E4 " * 12}


def test_train_ask_generate_and_render_with_the_model(explorer, server, corpus):
    page = explorer.page
    add(server, "tone for a model.wav", tone(277, 0.7), corpus, segment="file")
    target = add_target(server, midi_of((0, 1, 57), (1, 2, 61), (2, 3, 57)), f"{corpus}.mid")
    explorer.open("models")
    explorer.button("Train…").click()
    page.get_by_role("dialog").get_by_label("Corpus").select_option(corpus)
    explorer.field("Files").set_input_files(NOTES)
    explorer.answer("Train", Name=corpus, Symbol="midi_pitch")
    expect(page.get_by_role("region", name="Statistics")).to_contain_text("A3 C#4")
    explorer.field("Target").select_option(str(target))
    expect(page.get_by_role("region", name="Coverage")).to_contain_text("C#4 A3")
    explorer.field("Symbols").fill("A3 ? E4")
    explorer.button("Fill").click()
    expect(page.get_by_role("region", name="Gaps")).to_contain_text("A3 C#4 E4")

    explorer.link("Compose").click()
    explorer.button("Generate…").click()
    page.get_by_role("dialog").get_by_label("Model").select_option(corpus)
    explorer.answer("Generate", Length="4", Seed="5")
    expect(explorer.field("Target")).to_contain_text(f"{corpus} seed 5")
    explorer.field("Model").select_option(corpus)
    with page.expect_response(lambda answer: answer.status == 202) as requested:
        explorer.button("Render").click()
    id = requested.value.json()["synthesis"]["id"]
    expect(page.get_by_role("button", name=f"Version {id}:", pressed=True)).to_be_visible()
    report = ok(server.http.get(f"/v1/syntheses/{id}"))
    assert (report["preset"], report["recipe"]["join"]["model"]) == ("instrument", corpus)
    assert len(report["units"]) == 4
