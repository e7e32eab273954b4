/** A search for one sound of the library. */

import { get } from "../api/client.js";
import { openDialog } from "./dialogs.js";
import { div, fill, h, span } from "./dom.js";
import { duration } from "./format.js";
import { debounced, latestOnly } from "./timing.js";

/** @import { Sound } from "../api/types.js" */

const MOST_LISTED = 200;

/** @param {(sound: Sound) => unknown} onChoice */
export async function chooseSound(onChoice) {
  const search = h("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search by name",
  });
  const list = div("sound-choices");
  const dialog = openDialog("Choose a sound", div("stack", search, list));
  const nextSearch = latestOnly();

  /** @param {Sound} sound */
  function row(sound) {
    const onclick = () => {
      dialog.close();
      return onChoice(sound);
    };
    const length = span("readout", duration(sound.duration ?? 0));
    return h("button", { class: "quiet", onclick }, span("clip spacer", sound.name), length);
  }

  async function show() {
    const query = { status: "ready", name_contains: search.value || null, limit: MOST_LISTED };
    const { items } = await get("sounds", query, nextSearch());
    fill(list, items.length ? items.map(row) : span("muted", "No sound matches."));
  }

  search.oninput = debounced(show, 150);
  dialog.onclick = ({ target }) => target === dialog && dialog.close();
  await show();
}
