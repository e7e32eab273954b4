/** The bar at the top: tabs, work in progress, volume, theme, the list of keys and the account. */

import { activeJobs } from "../api/jobs.js";
import { session, signOut } from "../api/session.js";
import { audioEvents, meter, silence, volume } from "../audio/output.js";
import { button, iconButton } from "../ui/controls.js";
import { openDialog } from "../ui/dialogs.js";
import { div, fill, h, span } from "../ui/dom.js";
import { count } from "../ui/format.js";
import { onKeys } from "../ui/keys.js";
import { clamp } from "../ui/scales.js";
import { signInButton } from "../ui/sign_in.js";
import { switchTheme } from "../ui/theme.js";
import { oncePerFrame } from "../ui/timing.js";
import { route, tabLink } from "./router.js";

/** @import { ViewEntry } from "./router.js" */

const METER_RANGE_DB = 60;
const METER_REST_MS = 5000;

/** @param {ViewEntry[]} views */
export function header(views) {
  const tabs = views.map(({ title }) => h("a", {}, title));
  route.watch(({ name }) =>
    views.forEach((view, at) => {
      tabs[at].href = tabLink(view);
      tabs[at].ariaCurrent = view.name === name ? "page" : null;
    }),
  );
  const work = span("working");
  activeJobs.watch((jobs) => (work.textContent = jobs ? count(jobs, "job") : ""));
  onKeys({
    ...Object.fromEntries(tabs.map((tab, at) => [at + 1, () => tab.click()])),
    "?": () => showKeys(views),
    Escape: silence,
  });
  return h(
    "header",
    {},
    div("brand", h("img", { src: "web/icon.svg", alt: "" }), span("", "Caterpillar")),
    h("nav", { "aria-label": "Views" }, tabs),
    div("spacer"),
    work,
    volumeControl(),
    iconButton("theme", "Light or dark", switchTheme),
    iconButton("keys", "Keys", () => showKeys(views)),
    h("a", { class: "button quiet", href: "docs" }, "API"),
    accountControl(),
  );
}

function accountControl() {
  const node = div("row");
  session.watch(({ account, role, has_accounts }) => {
    const who = h("span", { class: "clip", title: `Signed in as ${account} (${role})` }, account);
    node.hidden = !has_accounts;
    if (has_accounts) fill(node, account ? [who, button("Sign out", signOut)] : signInButton());
  });
  return node;
}

/** A fader whose track shows the level that is heard. */
function volumeControl() {
  const fader = h("input", { type: "range", min: "-48", max: "6", value: `${volume.now}` });
  const level = div("level");
  const samples = new Float32Array(2048);
  let [shown, lastHeard] = [0, 0];
  const measure = oncePerFrame(() => {
    meter.now?.getFloatTimeDomainData(samples);
    const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    shown = clamp(1 + (20 * Math.log10(peak)) / METER_RANGE_DB, Math.max(shown - 0.03, 0), 1);
    level.style.scale = `${shown} 1`;
    if (shown) lastHeard = performance.now();
    if (performance.now() - lastHeard < METER_REST_MS) measure();
  });
  audioEvents.addEventListener("play", () => {
    lastHeard = performance.now();
    measure();
  });
  fader.ariaLabel = "Volume";
  fader.oninput = () => volume.set(fader.valueAsNumber);
  volume.watch((db) => (fader.title = `Volume ${db} dB`));
  return div("volume", level, fader);
}

/** @param {ViewEntry[]} views */
function showKeys(views) {
  const keys = {
    [views.map((_, at) => at + 1).join("  ")]: views.map(({ title }) => title).join(", "),
    Space: "Play the selected unit",
    Esc: "Stop all sound",
    "?": "This list",
  };
  const lists = [{ title: "Everywhere", keys }, ...views].flatMap(({ title, keys }) => {
    const rows = Object.entries(keys ?? {}).flatMap(([key, meaning]) => [
      h("dt", {}, h("kbd", {}, key)),
      h("dd", {}, meaning),
    ]);
    return rows.length ? [h("h3", {}, title), h("dl", { class: "keys" }, rows)] : [];
  });
  const close = button("Close", () => dialog.close());
  const dialog = openDialog("Keys", div("stack", lists, div("row", div("spacer"), close)));
}
