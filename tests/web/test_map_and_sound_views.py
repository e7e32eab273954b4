import base64

import numpy as np
import pytest
from playwright.sync_api import expect
from tests.support.browser import exploring
from tests.support.calls import add, ok, units
from tests.support.server import eventually
from tests.support.sounds import RATE, hits, tone

# With f0 across and level up, the three tones lie on the diagonal.
MAP = "map?corpus=three tones&x=f0&y=level"
LOW, MIDDLE, HIGH = (0.08, 0.93), (0.53, 0.48), (0.97, 0.04)

# Plays on a clock that stops for every tick, so that a busy machine cannot change the outcome.
RENDER = """async ({ mode, seconds, aims }) => {
    const { Trigger, TICK } = await import("./web/views/map/trigger.js");
    const { sources } = await import("./web/audio/sources.js");
    const context = new OfflineAudioContext(1, seconds * 44100, 44100);
    const trigger = new Trigger(() => ({ context, input: context.destination }));
    trigger.mode = mode;
    for (let step = 0; step * TICK < seconds - TICK; step++) {
        context.suspend(step * TICK).then(async () => {
            if (aims[0]?.at <= context.currentTime) {
                const span = aims.shift();
                trigger.aim(() => span);
            }
            while (sources.pending) await new Promise((resolve) => setTimeout(resolve, 5));
            trigger.tick();
            context.resume();
        });
    }
    const samples = (await context.startRendering()).getChannelData(0);
    return btoa(Array.from(new Uint8Array(samples.buffer), (n) => String.fromCharCode(n)).join(""));
}"""


@pytest.fixture(scope="module")
def tones(server):
    levels = {220: 0.05, 660: 0.15, 1980: 0.45}
    return [
        add(server, f"{hertz}.wav", tone(hertz, 1, level), "three tones", segment="file")
        for hertz, level in levels.items()
    ]


def test_the_map_plays_what_is_under_the_pointer(explorer, tones):
    page = explorer.page
    explorer.open(MAP)
    explorer.expect_drawn(3)
    explorer.button("Repeat").click()
    assert explorer.heard_hertz() is None
    for place, hertz in ((LOW, 220), (HIGH, 1980), (MIDDLE, 660)):
        page.mouse.move(*explorer.spot(".stage", *place))
        explorer.hear(hertz)
    page.mouse.move(*explorer.spot(".stage", 0.2, 0.2))
    eventually(lambda: explorer.heard_hertz() is None)

    explorer.field("Pitch").fill("12")
    page.mouse.click(*explorer.spot(".stage", *LOW))
    explorer.hear(440)
    expect(page.locator("footer")).to_contain_text("220.wav")
    page.keyboard.press("3")
    expect(page.locator(".chooser")).to_have_text("220.wav")
    expect(explorer.field("End (s)")).to_have_value("1.000")
    eventually(lambda: explorer.heard_hertz() is None)


def test_a_finger_plays_and_two_zoom(browser, server, tones):
    with exploring(browser, server.url, has_touch=True) as explorer:
        explorer.open(f"{MAP}&trigger=repeat")
        explorer.expect_drawn(3)
        explorer.button("Play").tap()
        protocol = explorer.page.context.new_cdp_session(explorer.page)

        def touch(step, *places):
            pixels = [explorer.spot(".stage", *place) for place in places]
            points = [{"x": x, "y": y, "id": finger} for finger, (x, y) in enumerate(pixels)]
            protocol.send("Input.dispatchTouchEvent", {"type": step, "touchPoints": points})

        touch("touchStart", LOW)
        explorer.hear(220)
        touch("touchMove", MIDDLE)
        explorer.hear(660)
        touch("touchEnd")
        eventually(lambda: explorer.heard_hertz() is None)
        touch("touchStart", (0.4, 0.5), (0.6, 0.5))
        touch("touchMove", (0.3, 0.5), (0.7, 0.5))
        eventually(lambda: abs(float(explorer.state("view").split(",")[2]) - 2) < 0.05)


def test_playing_has_no_gaps_and_the_cache_is_bounded(explorer, server, corpus):
    # A steady level shows any gap or doubling; the sweep shows any slip between chunks.
    steady = add(server, "steady.wav", np.full(RATE, 0.5), corpus, segment="file")
    sweep = 0.5 * np.sin(np.arange(7 * RATE) ** 2 * 2e-7)
    long = add(server, "long.wav", sweep, corpus, segment="file")
    explorer.open("sound?id=none&curves=")

    def render(mode, seconds, *aims):
        keys = ("at", "sound_id", "start", "end")
        asked = {"mode": mode, "seconds": seconds}
        asked["aims"] = [dict(zip(keys, aim, strict=True)) for aim in aims]
        return np.frombuffer(base64.b64decode(explorer.page.evaluate(RENDER, asked)), np.float32)

    aims = [(0, steady, 0.1, 0.146), (0.3, steady, 0, 1), (0.5, steady, 0.98, 1)]
    chained = render("repeat", 1, *aims)
    assert chained[RATE // 20 : -RATE // 20] == pytest.approx(0.5, abs=0.01)
    assert np.abs(np.diff(chained)).max() < 0.01

    continued = render("continue", 1, (0, long, 5.805, 5.85))
    begins = round(0.012 * RATE)
    assert continued[begins + 300 :] == pytest.approx(
        sweep[round(5.8 * RATE) :][300 : RATE - begins], abs=0.002
    )

    beats = np.flatnonzero(np.diff(1 * (render("beat", 1, (0, steady, 0.1, 0.15)) > 0.25)) > 0)
    assert np.diff(beats) == pytest.approx([RATE / 8] * 7, abs=2)

    kept = explorer.page.evaluate(
        """async ([steady, long]) => {
            const cache = new (await import("./web/audio/sources.js")).SourceCache(1.3e6);
            const chunks = [[steady, 0], [long, 1], [steady, 0], [long, 0]];
            for (const chunk of chunks) await cache.load(...chunk);
            return chunks.map((chunk) => Boolean(cache.peek(...chunk)));
        }""",
        [steady, long],
    )
    assert kept == [True, False, True, True]


def test_filters_and_the_lasso_make_a_corpus_and_survive_a_reload(explorer, server, tones, corpus):
    page = explorer.page
    explorer.open(MAP)
    explorer.expect_drawn(3)
    chart = ".histogram >> nth=1"
    explorer.drag(explorer.spot(chart, 0.3, 0.5), explorer.spot(chart, 1.02, 0.5))
    explorer.expect_drawn(2)
    page.keyboard.press("l")
    corners = [(0.06, 0.3), (0.7, 0.3), (0.7, 0.96), (0.06, 0.96)]
    explorer.drag(*(explorer.spot(".stage", *corner) for corner in corners))
    explorer.field("Colour").select_option("sound_id")
    assert explorer.state("colour") == "sound_id"

    page.reload()
    explorer.expect_drawn(2)
    expect(explorer.field("Colour")).to_have_value("sound_id")
    expect(page.locator(".toolbar")).to_contain_text("1 of 3 units")
    explorer.button("To corpus…").click()
    explorer.answer("Add", Name=corpus)
    assert [unit["sound"] for unit in units(server, corpus=corpus)] == ["660.wav"]

    explorer.button("Play").click()
    page.mouse.click(*explorer.spot(".stage", *MIDDLE))
    explorer.link("More like this").click()
    expect(page.locator(".similar button")).to_contain_text(["1980.wav"])
    expect(page.locator(".similar button")).to_have_count(1)


def test_a_bad_link_is_explained_or_passed_over(explorer, tones):
    explorer.open("map?corpus=three tonse")
    expect(explorer.page.locator("main")).to_contain_text("Did you mean 'three tones'?")
    explorer.open(f"{MAP}&size=nothing&view=a,b&lasso=1&range=f0:x:&fade=-9&unit=999999999")
    explorer.expect_drawn(3)
    expect(explorer.page.get_by_role("alert")).to_contain_text("There is no unit 999999999.")
    for _ in range(2):
        explorer.refusals.remove(404)


def test_a_boundary_is_dragged_with_its_neighbour(explorer, server, corpus):
    sound = add(server, "hits.wav", hits([0, 0.5], 1), corpus, segment="grain:length=0.5")
    page = explorer.page

    def spans():
        return sorted((unit["start"], unit["end"]) for unit in units(server, corpus=corpus))

    def at(seconds):
        box = page.locator(".waveform").bounding_box()
        return box["x"] + 48 + seconds * (box["width"] - 48), box["y"] + box["height"] / 2

    explorer.open(f"sound?id={sound}")
    expect(page.locator(".lane.curve")).to_have_count(3)
    page.mouse.click(*at(0.2))
    expect(explorer.field("End (s)")).to_have_value("0.500")
    explorer.drag(at(0.5), at(0.75))
    expect(explorer.button("Undo")).to_be_visible()
    assert np.array(spans()) == pytest.approx(np.array([(0, 0.75), (0.75, 1)]), abs=0.003)

    unit = ok(server.http.get(f"/v1/units/{explorer.state('unit')}?fields=loudness.max"))
    shown = page.locator(".values div").filter(has=page.get_by_text("max", exact=True))
    expect(shown.locator("dd")).to_have_text(f"{unit['values']['loudness.max']:.3g}")

    explorer.button("Undo").click()
    expect(explorer.field("End (s)")).to_have_value("0.500")
    explorer.button("Split").click()
    expect(explorer.field("End (s)")).to_have_value("0.250")
    assert spans() == [(0, 0.25), (0.25, 0.5), (0.5, 1)]
