import numpy as np
import soundfile
from playwright.sync_api import expect
from tests.support.browser import exploring
from tests.support.calls import add, ok, units
from tests.support.server import running_server
from tests.support.sounds import RATE, level_db, tone, wav

MARKUP = '<img src=x onerror="alert(1)"><b>bold'


def centroid(samples, rate):
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples))))
    return np.fft.rfftfreq(len(samples), 1 / rate) @ spectrum / spectrum.sum()


def test_from_an_empty_server_to_a_downloaded_synthesis(browser, settings):
    with running_server(settings) as server, exploring(browser, server.url) as explorer:
        page = explorer.page
        explorer.open("map")
        expect(explorer.link("Go to the library")).to_be_visible()
        explorer.link("Compose").click()
        expect(page.get_by_role("heading")).to_have_text("Nothing to compose with yet")
        explorer.link("Go to the library").click()
        explorer.button("Add the demo sounds").click()
        explorer.link("Play on the map").click()
        explorer.expect_drawn(len(units(server, corpus="demo")))

        explorer.button("Path").click()
        explorer.drag(explorer.spot(".stage", 0.15, 0.2), explorer.spot(".stage", 0.8, 0.2))
        with page.expect_download() as download:
            explorer.link("WAV").click()

        samples, rate = soundfile.read(download.value.path())
        assert abs(len(samples) / rate - 4) < 0.1
        assert level_db(samples) > -40
        assert centroid(samples[-rate:], rate) > 2 * centroid(samples[:rate], rate)

        explorer.link("Open in Compose").click()
        expect(page.get_by_role("region", name="Versions")).to_contain_text("plain from demo")
        swell = tone(330, 1.5) * np.linspace(0.05, 1, round(1.5 * RATE))
        with page.expect_file_chooser() as chooser:
            explorer.button("Open…").click()
        chooser.value.set_files({"name": "swell.wav", "mimeType": "", "buffer": wav(swell)})
        expect(explorer.field("Preset")).to_have_value("mosaic")
        explorer.button("Render").click()
        explorer.button("Download…").click()
        with page.expect_download() as download:
            explorer.link("WAV").click()

        samples, rate = soundfile.read(download.value.path())
        assert abs(len(samples) / rate - 1.5) < 0.05
        for third in range(3):
            got, wanted = (np.array_split(part, 3)[third] for part in (samples, swell))
            assert abs(level_db(got) - level_db(wanted)) < 3


def test_a_dropped_folder_is_added_and_a_failed_file_says_why(explorer, server, corpus, tmp_path):
    folder = tmp_path / corpus
    (folder / "low").mkdir(parents=True)
    (folder / "low" / "hum.wav").write_bytes(wav(tone(110)))
    (folder / "low" / "hum.txt").write_text("0\t0.2\tfirst\n0.2\t0.5\tsecond\n")
    (folder / "broken.wav").write_bytes(b"This is no sound. " * 50)
    (folder / "empty.wav").write_bytes(b"")
    (folder / "cover.png").write_bytes(b"A picture")
    page = explorer.page
    explorer.open("library")
    expect(explorer.button("Add a folder")).to_be_visible()

    protocol = page.context.new_cdp_session(page)
    dropped = {"items": [], "files": [str(folder)], "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        protocol.send(
            "Input.dispatchDragEvent", {"type": step, "x": 600, "y": 400, "data": dropped}
        )
    expect(page.get_by_role("dialog")).to_contain_text(f"Left out as not sound: {corpus}/cover.png")
    explorer.answer("Add")

    strip = page.get_by_role("region", name="Adding")
    expect(strip).to_contain_text("1 of 3 sounds added, 2 failed")
    expect(strip).to_contain_text("broken.wav The file is not audio")
    expect(strip).to_contain_text("empty.wav The file is empty.")
    explorer.refusals.remove(422)
    added = [
        (u["sound"], u["values"]["label"]) for u in units(server, corpus=corpus, fields="label")
    ]
    assert added == [("low/hum.wav", "first"), ("low/hum.wav", "second")]

    explorer.open(f"library?corpus={corpus}&status=failed")
    page.reload()
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(page.locator("tbody")).to_contain_text("The file is not audio")


def test_names_that_hold_markup_stay_text(explorer, server):
    credits = {"author": MARKUP, "origin": "javascript:alert(1)", "category": f"{MARKUP}!"}
    sound = add(server, f"{MARKUP}.wav", tone(300), MARKUP, segment="file", **credits)
    page = explorer.page

    def expect_text_in(selector):
        expect(page.locator(selector)).to_contain_text(MARKUP)
        assert page.locator("b, img[src=x], a[href^=javascript]").count() == 0

    explorer.open(f"library?sound={sound}&search=onerror")
    for selector in ("tbody", ".trees", ".title"):
        expect_text_in(selector)
    explorer.link("Open").click()
    expect_text_in(".chooser")
    page.keyboard.press("ArrowRight")
    expect_text_in("footer")
    explorer.link("More like this").click()
    explorer.expect_drawn(1)
    expect_text_in(".corpora")
    page.keyboard.press("ArrowUp")
    expect_text_in(".corner")


def test_corpora_are_arranged_and_sounds_credited(explorer, server, corpus):
    sound = add(server, f"{corpus}.wav", tone(300), corpus, segment="file")
    page, parent = explorer.page, f"above {corpus}"
    explorer.open(f"library?corpus={corpus}")

    explorer.button("New corpus").click()
    page.get_by_role("dialog").get_by_label("Name").fill(corpus)
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text(corpus)
    explorer.refusals.remove(409)
    explorer.answer("Save", Name=parent)
    explorer.button(f"Edit {corpus}").click()
    explorer.field("Add a parent").select_option(parent)
    explorer.answer("Save")
    expect(explorer.button(f"{parent} 1 1")).to_be_visible()

    explorer.field("Tick all").check()
    explorer.button("Credit…").click()
    explorer.answer("Save", Licence="CC0-1.0")
    explorer.button("To category…").click()
    explorer.answer("Add", Name=f'"odd" & {corpus}')
    explorer.button(f"{corpus}.wav").click()
    explorer.field("Author").fill("Ada")
    explorer.button("Save").click()
    expect(page.locator("tbody")).to_contain_text("Ada")
    stored = ok(server.http.get(f"/v1/sounds/{sound}"))
    assert (stored["author"], stored["licence"]) == ("Ada", "CC0-1.0")
    assert stored["categories"] == [f'"odd" & {corpus}']

    explorer.button(f'"odd" & {corpus} 1 1').click()
    explorer.button("Delete…").click()
    explorer.answer("Delete")
    expect(page.get_by_text("No sound matches.")).to_be_visible()
    assert server.http.get(f"/v1/sounds/{sound}").status_code == 404


def test_a_sound_is_cleaned_as_it_is_added_and_restored_later(explorer, server, corpus):
    page, backing = explorer.page, np.random.default_rng(7).standard_normal(RATE) / 10
    explorer.open(f"library?search={corpus}")
    with page.expect_file_chooser() as chooser:
        explorer.button("Add files").click()
    chooser.value.set_files({"name": f"{corpus}.wav", "mimeType": "", "buffer": wav(backing / 2)})
    page.get_by_text("Noisy recordings").click()
    explorer.field("Backing track to cancel").set_input_files(
        {"name": "backing.wav", "mimeType": "", "buffer": wav(backing)}
    )
    explorer.answer("Add", Corpus=corpus)
    expect(explorer.link("Play on the map")).to_be_visible()
    assert units(server, corpus=corpus, fields="level")[3]["values"]["level"] < -70

    page.get_by_role("table").get_by_text(f"{corpus}.wav").click()
    expect(page.get_by_text("backing track cancelled")).to_be_visible()
    explorer.button("Clean…").click()
    explorer.field("Go back to the original first").check()
    explorer.answer("Clean", **{"Seconds of noise alone": "0-0.5"})
    expect(page.get_by_text("noise at 0–0.5 s", exact=True)).to_be_visible()  # noqa: RUF001
    assert units(server, corpus=corpus, fields="level")[3]["values"]["level"] > -30
