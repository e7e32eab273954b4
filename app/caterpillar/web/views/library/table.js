/** The table of sounds, a page at a time. */

import { playButton } from "../../audio/audition.js";
import { link } from "../../shell/router.js";
import { button } from "../../ui/controls.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { duration, whole } from "../../ui/format.js";
import { latestOnly } from "../../ui/timing.js";

/** @import { Sound } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

const COLUMNS = ["Name", "Length", "Units", "In", "Licence", "Author"];

/** @param {Library} library */
export function soundTable(library) {
  const { sounds, ticked, opened, signal } = library;
  const nextRows = latestOnly(signal);
  const body = h("tbody");
  const all = h("input", { type: "checkbox", "aria-label": "Tick all" });
  const more = button("Show more", () => library.list(library.cursor));
  const none = h("p", { class: "muted" }, "No sound matches.");
  const titles = COLUMNS.map((title) => h("th", { class: title.toLowerCase() }, title));
  const head = h(
    "thead",
    {},
    h("tr", {}, h("th", { class: "tick" }, all), h("th", { class: "play" }), titles),
  );

  /** @param {number[]} ids */
  const tick = (ids) => ticked.set(new Set(ids));

  /** @param {Sound} sound @param {AbortSignal} shown */
  function row(sound, shown) {
    const { id, name, status } = sound;
    const box = h("input", {
      type: "checkbox",
      "aria-label": `Tick ${name}`,
      "data-key": `tick${id}`,
    });
    box.onchange = () =>
      tick(box.checked ? [...ticked.now, id] : [...ticked.now].filter((other) => other !== id));
    const play = playButton(
      `Play ${name}`,
      () => ({ sound_id: id, start: 0, end: Infinity }),
      shown,
    );
    const units = Object.values(sound.unit_counts).reduce((sum, some) => sum + some, 0);
    const facts = [
      duration(sound.duration ?? 0),
      whole(units),
      [...sound.corpora, ...sound.categories].join(", "),
      sound.licence,
      sound.author,
    ].map((text, at) => h("td", { class: COLUMNS[at + 1].toLowerCase() }, text));
    const title = h("button", { class: "clip", title: name, "data-key": `name${id}` }, name);
    const why =
      status === "failed" ? (sound.error?.detail ?? "Its analysis was cancelled.") : "analysing…";
    const element = h(
      "tr",
      {},
      h("td", { class: "tick" }, box),
      h("td", { class: "play" }, status === "ready" && play),
      h(
        "td",
        {},
        title,
        status !== "ready" && h("p", {}, span(status === "failed" ? "failure" : "muted", why)),
      ),
      status === "ready" ? facts : facts.map(({ className }) => h("td", { class: className })),
    );
    /** @param {Event} event */
    const isOnControl = ({ target }) => target instanceof Element && target.closest(".tick, .play");
    element.onclick = (event) => isOnControl(event) || opened.set(sound);
    element.ondblclick = (event) => isOnControl(event) || location.assign(link("sound", { id }));
    ticked.watch((ids) => (box.checked = ids.has(id)), shown);
    opened.watch((now) => element.classList.toggle("opened", now?.id === id), shown);
    return element;
  }

  sounds.watch((items) => {
    const shown = nextRows();
    more.hidden = !library.cursor;
    none.hidden = items.length > 0;
    fill(
      body,
      items.map((sound) => row(sound, shown)),
    );
  });
  all.onchange = () => tick(all.checked ? sounds.now.map(({ id }) => id) : []);
  ticked.watch(({ size }) => {
    all.checked = size > 0 && size === sounds.now.length;
    all.indeterminate = size > 0 && !all.checked;
  });
  return div("sounds", h("table", {}, head, body), div("after", more, none));
}
