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


def test_a_dictionary_is_attached_to_a_voice(explorer, server, corpus):
    def origin():
        answer = server.http.post("/v1/pronunciations", json={"text": "zyxo", "corpus": corpus})
        return ok(answer)["sentences"][0]["words"][0]["origin"]

    add(server, "tone for a dictionary.wav", tone(283, 0.3), corpus, segment="file")
    explorer.open("models")
    explorer.button("Train…").click()
    dialog = explorer.page.get_by_role("dialog")
    dialog.get_by_label("Kind").select_option("dictionary")
    dialog.get_by_label("Corpus").select_option("")
    explorer.field("Files").set_input_files(NOTES | {"buffer": b"zyxo Z IH1 K S OW0"})
    explorer.answer("Train", Name=f"{corpus} draft")
    expect(explorer.page.get_by_role("heading", name=f"{corpus} draft")).to_be_visible()
    assert origin() == "guessed"

    explorer.button("Attach or rename…").click()
    dialog.get_by_label("Corpus").select_option(corpus)
    explorer.answer("Save", Name=f"{corpus} words")
    expect(explorer.page.get_by_role("heading", name=f"{corpus} words")).to_be_visible()
    assert origin() == "dictionary"
