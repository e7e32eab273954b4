/** The sound's name, which opens a search for another. */

import { get } from "../../api/client.js";
import { link } from "../../shell/router.js";
import { openDialog } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { duration } from "../../ui/format.js";
import { debounced, latestOnly } from "../../ui/timing.js";

/** @import { Sound } from "../../api/types.js" */

const MOST_LISTED = 200;

/** @param {Sound} sound */
export const soundChooser = (sound) =>
  h(
    "button",
    { class: "chooser", title: "Choose another sound", onclick: choose },
    span("clip", sound.name),
  );

async function choose() {
  const search = h("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search by name",
  });
  const list = div("sound-choices");
  const dialog = openDialog("Choose a sound", div("stack", search, list));
  const nextSearch = latestOnly();

  /** @param {Sound} sound */
  const row = ({ id, name, duration: seconds }) =>
    h(
      "a",
      { class: "button quiet", href: link("sound", { id }), onclick: () => dialog.close() },
      span("clip spacer", name),
      span("readout", duration(seconds ?? 0)),
    );

  async function show() {
    const query = { status: "ready", name_contains: search.value || null, limit: MOST_LISTED };
    const { items } = await get("sounds", query, nextSearch());
    fill(list, items.length ? items.map(row) : span("muted", "No sound matches."));
  }

  search.oninput = debounced(show, 150);
  dialog.onclick = ({ target }) => target === dialog && dialog.close();
  await show();
}
