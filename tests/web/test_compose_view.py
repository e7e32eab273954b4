import io
import json
import re
import zipfile

import numpy as np
import pytest
import soundfile
from playwright.sync_api import expect
from tests.support.browser import MICROPHONE_HERTZ, exploring
from tests.support.calls import add, add_target, ok, synthesise
from tests.support.server import eventually
from tests.support.sounds import peak_hertz, tone

CORPUS = "three tones to compose with"
MARKUP = '<img src=x onerror="alert(1|2)">.wav'
TONES = {"low.wav": 300, MARKUP: 1000, "high.wav": 3000}
POSITION = "parseFloat(document.querySelector('.time').textContent.split(':')[1])"


@pytest.fixture(scope="module")
def tones(server):
    """Sound ids by name. Each sound has five units of 0.2 s."""
    return {
        name: add(server, name, tone(hertz, 1), CORPUS, segment="grain:length=0.2")
        for name, hertz in TONES.items()
    }


@pytest.fixture
def first(server, tones, corpus):
    """The report of two seconds that rise from near the low tone to near the middle one."""
    samples = np.concatenate([tone(400, 1), tone(1200, 1)])
    return synthesise(server, add_target(server, samples, corpus), CORPUS).report


def render(explorer, server):
    """The new version's report."""
    with explorer.page.expect_response(lambda answer: answer.status == 202) as requested:
        explorer.button("Render").click()
    id = requested.value.json()["synthesis"]["id"]
    expect(explorer.page.get_by_role("button", name=f"Version {id}:", pressed=True)).to_be_visible()
    return ok(server.http.get(f"/v1/syntheses/{id}"))


def unit_spot(explorer, place):
    """The middle of one of ten units."""
    box = explorer.page.locator(".units").bounding_box()
    return box["x"] + 48 + (place + 0.5) / 10 * (box["width"] - 48), box["y"] + box["height"] / 2


def ids(report):
    return [unit["unit"] for unit in report["units"]]


def test_lock_ban_swap_and_render_again(explorer, server, first, tones):
    page, status = explorer.page, explorer.page.locator(".outcome")
    explorer.open(f"compose?synthesis={first['id']}")
    expect(page.get_by_role("region", name="Sources")).to_contain_text(MARKUP)
    assert [unit["sound"] for unit in first["units"]] == ["low.wav"] * 5 + [MARKUP] * 5

    explorer.drag(unit_spot(explorer, 0), unit_spot(explorer, 1))
    explorer.button("Lock").click()
    page.mouse.click(*unit_spot(explorer, 7))
    expect(page.get_by_role("contentinfo")).to_contain_text(MARKUP)
    assert explorer.state("unit") == str(ids(first)[7])
    page.keyboard.press("b")
    page.keyboard.press("ArrowLeft")
    offered = [offer["unit"] for offer in first["units"][6]["alternatives"]]
    runner_up = next(unit for unit in offered if unit != ids(first)[7])
    page.locator(f"[data-key='swap {runner_up}']").click()
    explorer.field("Transpose").fill("12")
    wishes = "Next: 2 locked, 1 banned, 1 swapped, max transposition 12"
    expect(status).to_have_text(wishes)
    page.wait_for_url(lambda url: "max_transposition" in url)
    page.reload()
    expect(status).to_have_text(wishes)

    second = render(explorer, server)
    assert second["parent_id"] == first["id"]
    assert (ids(second)[:2], ids(second)[6]) == (ids(first)[:2], runner_up)
    assert ids(first)[7] not in ids(second)
    assert second["recipe"]["transform"]["max_transposition"] == 12

    # With their sound as good as ruled out, only the lock can keep the first two.
    explorer.button("Edit as JSON…").click()
    explorer.answer("Apply", Recipe=json.dumps({"penalties": {"f0<500": 1000}}))
    explorer.button("Allow all").click()
    third = render(explorer, server)
    assert [unit["sound"] == "low.wav" for unit in third["units"][:5]] == [True] * 2 + [False] * 3
    assert third["recipe"]["constraints"]["ban"] == []

    page.get_by_role("button", name=f"Version {first['id']}:").click()
    expect(explorer.field("Transpose")).to_have_value("0")
    page.keyboard.press("a")
    explorer.button(f"Leave out {MARKUP}").click()
    branch = render(explorer, server)
    assert branch["parent_id"] == first["id"]
    assert tones[MARKUP] not in {unit["sound_id"] for unit in branch["units"]}


def test_target_and_result_are_heard_from_one_place(browser, server, first):
    with exploring(browser, server.url, has_touch=True) as explorer:
        page = explorer.page
        page.set_viewport_size({"width": 820, "height": 1180})
        explorer.open(f"compose?synthesis={first['id']}&pick=6-8&loop=1&show=spectrogram")
        explorer.button("Play").tap()
        explorer.hear(1000)
        explorer.button("Target").tap()
        explorer.hear(1200)
        assert 1.19 <= page.evaluate(POSITION) <= 1.81

        page.touchscreen.tap(*unit_spot(explorer, 2))
        explorer.hear(400)
        page.keyboard.press("t")
        explorer.hear(300)
        page.keyboard.press("Escape")
        eventually(lambda: explorer.heard_hertz() is None)

        # Without a loop to hold it there, a change of side must not go back to the start.
        page.keyboard.press("o")
        page.keyboard.press("Home")
        page.evaluate(f"""async () => {{
            const press = (key) => dispatchEvent(new KeyboardEvent("keydown", {{ key }}));
            const frame = () => new Promise(requestAnimationFrame);
            press("p");
            do await frame(); while ({POSITION} < 0.5);
            press("t");
            window.positions = [];
            while (document.querySelector("[aria-label=Play]").ariaPressed === "true") {{
                positions.push({POSITION});
                await frame();
            }}
        }}""")
        positions = [time for time in page.evaluate("positions") if time]
        assert positions == sorted(positions)
        assert positions[0] >= 0.5


def test_every_export_downloads(explorer, first):
    explorer.open(f"compose?synthesis={first['id']}")
    explorer.button("Download…").click()
    files = {}
    for link in explorer.page.get_by_role("dialog").get_by_role("link").all():
        with explorer.page.expect_download() as download:
            link.click()
        ending = download.value.suggested_filename.partition(".")[2]
        files[ending] = download.value.path().read_bytes()

    assert files.pop("credits.txt")
    assert set(files) == {"wav", "flac", "ogg", "zip", "txt", "csv", "json", "sdif", "png"}
    for ending in ("wav", "flac", "ogg"):
        assert soundfile.info(io.BytesIO(files[ending])).duration == pytest.approx(2, abs=0.02)
    assert any(n.endswith(".rpp") for n in zipfile.ZipFile(io.BytesIO(files["zip"])).namelist())
    assert ids(json.loads(files["json"])) == ids(first)
    assert (files["txt"].count(b"\n"), files["csv"].count(b"\n")) == (10, 11)
    assert (files["sdif"][:4], files["png"][1:4]) == (b"SDIF", b"PNG")


def test_a_failure_says_why_and_the_settings_stay(explorer, server, tones, tmp_path):
    page = explorer.page
    explorer.open(f"compose?corpus={CORPUS}&set=weights=7&set=nonsense")
    expect(explorer.button("Render")).to_be_disabled()
    (tmp_path / "empty.wav").write_bytes(b"")
    dropped = {"items": [], "files": [str(tmp_path / "empty.wav")], "dragOperationsMask": 1}
    protocol = page.context.new_cdp_session(page)
    for step in ("dragEnter", "dragOver", "drop"):
        protocol.send("Input.dispatchDragEvent", {"type": step, "x": 99, "y": 400, "data": dropped})
    expect(page.get_by_role("alert")).to_contain_text("The file is empty.")
    explorer.refusals.remove(422)

    explorer.button("Make a texture").click()
    explorer.field("No unit plays twice").check()
    explorer.button("Render").click()
    expect(page.locator(".notes")).to_contain_text("all_different")
    explorer.field("Length in seconds").fill("1")
    texture = render(explorer, server)
    assert (texture["is_free"], texture["preset"]) == (True, "texture")
    assert len(set(ids(texture))) == len(ids(texture)) == 5


def test_the_microphone_gives_a_target_and_plays_live(browser, server, tones):
    with exploring(browser, server.url, permissions=["microphone"]) as explorer:
        page = explorer.page
        explorer.open(f"compose?corpus={CORPUS}")
        explorer.button("Record…").click()
        expect(page.get_by_role("dialog")).to_contain_text(re.compile(r"0:0[1-9]|0:[1-5]"))
        explorer.answer("Stop and use", Name="hummed")
        take = server.http.get(f"/v1/targets/{explorer.state('target')}/audio").content
        assert peak_hertz(*soundfile.read(io.BytesIO(take))) == pytest.approx(
            MICROPHONE_HERTZ, abs=20
        )

        explorer.button("Live").click()
        explorer.button("Start").click()
        explorer.hear(1000)
        explorer.button("Add a filter").click()
        explorer.answer("Add", Condition="f0>2000")
        explorer.hear(3000)
        explorer.button("Stop").click()
        eventually(lambda: explorer.heard_hertz() is None)
        with page.expect_download() as download:
            explorer.button("Save the take").click()
        samples, rate = soundfile.read(download.value.path())
        assert peak_hertz(samples[-rate // 10 :], rate) == pytest.approx(3000, abs=20)
