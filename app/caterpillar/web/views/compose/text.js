/** A text as the target: the box to type it in, and its words and phones over time. */

import { request, send, url } from "../../api/client.js";
import { field, select } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { h } from "../../ui/dom.js";
import { colour } from "../../ui/theme.js";
import { GUTTER } from "../../ui/timeline/axis.js";
import { toast } from "../../ui/toasts.js";
import { UNCHOSEN } from "./model.js";

/** @import { Pen } from "../../ui/surface.js" */
/** @import { TimeAxis } from "../../ui/timeline/axis.js" */
/** @import { Composition } from "./model.js" */
/** @import { WrittenUnit } from "./written_lane.js" */
/** @typedef {{start: number, end: number, text: string}} Caption */

const HINT = "The corpus must be a voice. Phones go between slashes, as in /h @ l oU/.";

/** It starts from the text that is shown, if any. @param {Composition} model */
export async function typeText(model) {
  const { target } = model.scene.now;
  const isTyped = target.kind === "text" && !target.parent_id;
  const original = isTyped && (await request(url(`targets/${target.id}/original`)));
  const value = original ? await original.text() : "";
  const text = h("textarea", { rows: 5, required: true, value });
  let recording = "";
  const recordings = model.targets.now.filter(({ kind }) => kind === "recording").toReversed();
  const models = [
    { value: "", label: "The voice’s own" },
    ...recordings.map(({ id, name }) => ({ value: String(id), label: `As in ${name}` })),
  ];
  const timing = select("Timing and pitch", models, "", (chosen) => {
    recording = chosen;
  });
  const body = [field("Text", text), field("Timing and pitch", timing)];
  return ask("Say a text", [...body, h("p", { class: "muted" }, HINT)], "Use", async () => {
    const added = await send("POST", "targets/texts", {
      text: text.value,
      corpus: model.settings.corpus,
      recording_id: Number(recording) || null,
    });
    for (const warning of added.warnings) toast(warning);
    await model.loadTargets();
    model.chooseTarget(model.targets.now.find(({ id }) => id === added.target.id) ?? UNCHOSEN);
  });
}

/** A row of words, and one of phones. @param {WrittenUnit[]} units @param {number} slowing */
export function captionsOf(units, slowing) {
  /** @type {[Caption[], Caption[]]} */
  const [words, phones] = [[], []];
  for (const { start, end, values } of units) {
    const span = { start: start * slowing, end: end * slowing };
    phones.push({ ...span, text: values.phone ?? "" });
    if (values.first_in_word) words.push({ ...span, text: values.word ?? "" });
    else if (values.word && words.length) words[words.length - 1].end = span.end;
  }
  return [words, phones];
}

/** @param {Pen} pen @param {TimeAxis} axis @param {Caption[][]} rows @param {number} height */
export function paintCaptions(pen, axis, rows, height) {
  const size = Math.min(height / (rows.length + 1), 28);
  rows.forEach((captions, row) => {
    const top = height / 2 + (row - rows.length / 2) * size;
    for (const { start, end, text } of axis.visible(captions)) {
      const [left, right] = [Math.max(axis.toX(start), GUTTER), axis.toX(end) - 1];
      pen.fillStyle = colour("wave-body");
      pen.fillRect(left, top + size - 5, Math.max(right - left, 1), 3);
      const room = right - left - pen.measureText(text).width;
      pen.fillStyle = colour("text");
      if (room >= 0) pen.fillText(text, left + room / 2, top + size / 2);
    }
  });
}
