from playwright.sync_api import expect
from tests.support.accounts import calling, named, new_account
from tests.support.browser import exploring
from tests.support.calls import add, ok, units
from tests.support.server import running_server
from tests.support.sounds import tone


def sign_in(explorer, caller):
    explorer.page.get_by_role("banner").get_by_role("button", name="Sign in").click()
    explorer.answer("Sign in", Token=caller.token)
    expect(explorer.page.get_by_role("banner")).to_contain_text(caller.name)


def sign_out(explorer):
    explorer.button("Sign out").click()
    expect(explorer.page.get_by_text("Nothing here is public")).to_be_visible()


def test_a_corpus_is_shared_with_an_account_and_then_with_everyone(browser, settings):
    with running_server(settings) as server, exploring(browser, server.url) as explorer:
        page, dialog = explorer.page, explorer.page.get_by_role("dialog")
        explorer.open()
        expect(explorer.button("Add the demo sounds")).to_be_visible()
        expect(explorer.button("Sign in")).to_have_count(0)

        first = ok(server.http.post("/v1/accounts", json={"name": "keeper", "role": "admin"}))
        admin = calling(server, first["token"]["secret"])
        owner, guest = new_account(admin), new_account(admin, "reader")
        add(owner, "bell.wav", tone(440, 1), "bells")
        explorer.button("Add the demo sounds").click()
        page.get_by_role("alert").get_by_role("button", name="Sign in").click()
        explorer.field("Token").fill("caterpillar_mistyped")
        dialog.get_by_role("button", name="Sign in").click()
        expect(dialog).to_contain_text("does not know this token")
        assert explorer.refusals == [401, 401]
        explorer.refusals.clear()
        page.reload()

        sign_in(explorer, owner)
        explorer.open("library?corpus=bells")
        explorer.button("Share…").click()
        explorer.button("Named accounts").click()
        explorer.field(guest.name).check()
        explorer.answer("Save")
        sign_out(explorer)

        sign_in(explorer, guest)
        page.get_by_role("region", name="Corpora").get_by_text(f"{owner.name}/bells").click()
        with page.expect_download() as download:
            explorer.link("Download bundle").click()
        bundle = owner.http.get(f"/v1/corpora/{named(owner, 'corpora', 'bells')['id']}/bundle")
        assert download.value.path().read_bytes() == bundle.raise_for_status().content
        expect(explorer.button("Share…")).to_have_count(0)
        sign_out(explorer)

        sign_in(explorer, owner)
        explorer.open("library?corpus=bells")
        explorer.button("Share…").click()
        expect(explorer.field(guest.name)).to_be_checked()
        explorer.button("Public").click()
        explorer.answer("Save")
        with page.expect_event("load"):
            explorer.button("Sign out").click()

        page.get_by_role("region", name="Corpora").get_by_text(f"{owner.name}/bells").click()
        explorer.link("On the map").click()
        public = units(owner, corpus="bells")
        explorer.expect_drawn(len(public))
        explorer.open(f"sound?id={public[0]['sound_id']}&unit={public[0]['id']}")
        expect(page.locator(".view.sound canvas").first).to_be_visible()
        page.wait_for_load_state("networkidle")
        explorer.link("Compose").click()
        expect(page.get_by_role("main").get_by_role("button", name="Sign in")).to_be_visible()
