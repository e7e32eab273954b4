/** What live mode has just played: a row for each sound, with time running to the left. */

import { selectedUnit } from "../../shell/selection.js";
import { button } from "../../ui/controls.js";
import { div, span } from "../../ui/dom.js";
import { onGestures } from "../../ui/gestures.js";
import { onKeys } from "../../ui/keys.js";
import { Surface } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { bansOf, leaveOut, setBanned } from "./marks.js";
import { shareUnit } from "./picking.js";
import { sourceColour } from "./source_colours.js";

/** @import { Offer } from "../../api/types.js" */
/** @import { Pen } from "../../ui/surface.js" */
/** @import { Composition } from "./model.js" */
/** @typedef {Offer & {start: number, end: number}} Played */

const SECONDS = 10;
/** Pixels. */
const [NAMES, ROW] = [170, 24];

/** @param {Composition} model @param {AbortSignal} signal */
export function trail(model, signal) {
  /** @type {Played[]} */
  let played = [];
  /** @type {Played[]} For each row, the last unit of its sound. A new sound takes the stalest. */
  let rows = [];
  let now = 0;
  const surface = new Surface(paint, signal);
  /** @param {number} time */
  const toX = (time) => surface.width - ((now - time) / SECONDS) * (surface.width - NAMES);
  /** @param {Played} unit */
  const rowOf = (unit) => rows.findIndex(({ sound_id }) => sound_id === unit.sound_id);

  /** @param {Pen} pen @param {number} width @param {number} height */
  function paint(pen, width, height) {
    const bans = bansOf(model);
    pen.textBaseline = "middle";
    rows.forEach(({ sound, end }, row) => {
      pen.fillStyle = colour(now - end < 0.3 ? "text" : "muted");
      pen.fillText(sound.replace(/^.*\//, ""), 12, (row + 0.5) * ROW);
      pen.fillStyle = colour("grid");
      pen.fillRect(0, (row + 1) * ROW, NAMES - 8, 1);
    });
    pen.clearRect(NAMES - 8, 0, width, height);
    rows.forEach((_, row) => pen.fillRect(NAMES - 8, (row + 1) * ROW, width, 1));
    for (const unit of played.filter((item) => rowOf(item) >= 0)) {
      const left = Math.max(toX(unit.start), NAMES);
      const isSelected = unit.unit === selectedUnit.now?.id;
      pen.globalAlpha = bans.has(unit.unit) ? 0.2 : 1;
      pen.fillStyle = isSelected ? colour("text") : sourceColour(unit.sound_id);
      pen.fillRect(left, rowOf(unit) * ROW + 4, Math.max(toX(unit.end) - left - 0.5, 1), ROW - 7);
    }
    if (rows.length) return;
    pen.fillStyle = colour("muted");
    pen.textAlign = "center";
    pen.fillText(
      "Sing, speak or play. The units that answer are shown here.",
      width / 2,
      height / 2,
    );
  }

  /** @param {Played & {type: string}} answer */
  function add(answer) {
    now = answer.end;
    played = played.filter(({ end }) => end > now - SECONDS);
    surface.refresh();
    if (answer.type !== "unit") return;
    played.push(answer);
    const hasRoom = (rows.length + 1) * ROW <= surface.height || !rows.length;
    const stalest = rows.reduce((best, { end }, row) => (end < rows[best].end ? row : best), 0);
    const known = rowOf(answer);
    rows[known >= 0 ? known : hasRoom ? rows.length : stalest] = answer;
  }

  function clear() {
    [played, rows] = [[], []];
    surface.refresh();
  }

  /** The nearest in the row, since they are small and move. @param {number[]} at */
  function select([x, y]) {
    /** @param {Played} unit */
    const gap = ({ start, end }) => Math.abs(toX((start + end) / 2) - x);
    const row = Math.floor(y / ROW);
    const [nearest] = played.filter((unit) => rowOf(unit) === row).sort((a, b) => gap(a) - gap(b));
    return shareUnit((nearest ?? rows[row])?.unit ?? null);
  }

  const unit = () => selectedUnit.now;
  const ban = button("Ban", () => setBanned(model, [unit()?.id ?? 0], true), { icon: "ban" });
  const out = button("Leave out its sound", () => leaveOut(model, unit()?.sound ?? ""));
  selectedUnit.watch((selected) => (ban.disabled = out.disabled = !selected), signal);
  for (const value of [selectedUnit, model.draft]) value.watch(surface.refresh, signal);
  onGestures(surface.canvas, { press: (at) => ({ end: () => select(at) }) });
  onKeys({ b: () => ban.click() }, signal);
  const actions = div("toolbar below", ban, out, span("muted clip", "Click a unit to select it."));
  return { node: div("work", div("trail layers", surface.canvas), actions), add, clear };
}
