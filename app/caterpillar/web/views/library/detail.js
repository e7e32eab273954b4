/** One sound's facts, name, licence and credit. */

import { getArrays } from "../../api/arrays.js";
import { send, url } from "../../api/client.js";
import { link } from "../../shell/router.js";
import { button, field, iconButton, section, suggesting } from "../../ui/controls.js";
import { div, fill, h } from "../../ui/dom.js";
import { count, duration } from "../../ui/format.js";
import { icon } from "../../ui/icons.js";
import { Surface } from "../../ui/surface.js";
import { latestOnly } from "../../ui/timing.js";
import { toast } from "../../ui/toasts.js";
import { drawWaveform, peakOf } from "../../ui/waveform.js";
import { askToClean, cleaningOf } from "./cleaning.js";

/** @import { Sound } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

const LICENCES = ["CC0-1.0", "CC-BY-4.0", "CC-BY-SA-4.0", "CC-BY-NC-4.0", "All rights reserved"];

/** @param {Sound | null} sound */
export function creditInputs(sound) {
  const licence = suggesting(LICENCES, { value: sound?.licence ?? "" });
  const author = h("input", { type: "text", value: sound?.author ?? "" });
  const origin = h("input", { type: "text", value: sound?.origin ?? "" });
  return {
    inputs: { author, licence: licence.input, origin },
    fields: [
      div("pair", field("Author", author), field("Licence", licence.nodes)),
      field("Origin", origin),
    ],
  };
}

/** @param {Library} library */
export function detail(library) {
  const panel = div("panel");
  const nextSound = latestOnly(library.signal);
  library.opened.watch((sound) => {
    const signal = nextSound();
    panel.hidden = !sound;
    fill(panel, sound && [facts(library, sound, signal), form(library, sound)]);
  });
  return panel;
}

/** @param {Library} library @param {Sound} sound @param {AbortSignal} signal */
function facts(library, sound, signal) {
  const { id, error, status } = sound;
  const lines = [
    sound.duration !== null &&
      [
        duration(sound.duration),
        sound.format,
        `${sound.sample_rate} Hz`,
        count(sound.channels ?? 0, "channel"),
      ].join(" · "),
    Object.entries(sound.unit_counts)
      .map(([type, some]) => count(some, type))
      .join(" · "),
    [...sound.corpora, ...sound.categories].join(" · "),
    cleaningOf(sound),
  ];
  return section(
    "Sound",
    [iconButton("close", "Close", () => library.opened.set(null))],
    h("strong", { class: "title" }, sound.name),
    status === "ready" && thumbnail(sound, signal),
    error && h("p", { class: "failure" }, [error.detail, error.fix].join(" ")),
    lines.map((text) => text && h("p", { class: "muted" }, text)),
    div(
      "row",
      status === "ready" && h("a", { class: "button", href: link("sound", { id }) }, "Open"),
      status === "ready" && button("Clean…", () => askToClean(library, [id])),
      h(
        "a",
        { class: "button", href: url(`sounds/${id}/original`), download: "" },
        icon("download"),
        "Original",
      ),
    ),
  );
}

/** @param {Sound} sound @param {AbortSignal} signal */
function thumbnail({ id }, signal) {
  /** @type {import("../../api/arrays.js").Numbers | undefined} */
  let peaks;
  const surface = new Surface((pen, right, height) => {
    if (peaks) drawWaveform(pen, peaks, { left: 0, right, height, peak: peakOf(peaks) });
  }, signal);
  getArrays(`sounds/${id}/waveform`, { columns: 400 }, signal).then(({ arrays }) => {
    peaks = arrays.peaks;
    surface.refresh();
  });
  return div("thumbnail", surface.canvas);
}

/** @param {Library} library @param {Sound} sound */
function form(library, sound) {
  const name = h("input", { type: "text", required: true, value: sound.name });
  const comment = h("textarea", { rows: 2, value: sound.comment });
  const { inputs, fields } = creditInputs(sound);
  const save = h("button", { type: "submit", class: "primary", disabled: true }, "Save");
  const element = h(
    "form",
    { class: "stack" },
    field("Name", name),
    fields,
    field("Comment", comment),
    div("row", save),
  );
  element.oninput = () => (save.disabled = false);
  element.onsubmit = async (event) => {
    event.preventDefault();
    const values = Object.entries({ name, comment, ...inputs }).map(([key, { value }]) => [
      key,
      value,
    ]);
    await send("PATCH", `sounds/${sound.id}`, Object.fromEntries(values));
    save.disabled = true;
    toast("Saved.");
    await library.reload();
  };
  return section("Credit", [], element);
}
