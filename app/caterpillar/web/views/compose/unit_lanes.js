/** The chosen units by layer, coloured by their source, and their costs. */

import { span } from "../../ui/dom.js";
import { roundSteps, tickLabel } from "../../ui/scales.js";
import { line } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { GUTTER } from "../../ui/timeline/axis.js";
import { lane } from "../../ui/timeline/lane.js";
import { bansOf } from "./marks.js";
import { letteringOn, sourceColour } from "./source_colours.js";

/** @import { Pen } from "../../ui/surface.js" */
/** @import { TimeAxis } from "../../ui/timeline/axis.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Chosen, Version } from "./version.js" */

/** Pixels. */
const MARK = 5;
const NARROWEST_NAMED = 34;
/** Seconds within which a unit counts as carrying on the one before it in their sound. */
const TOUCHING = 0.002;
/** The share of the costs that fit their lane, so that one bad unit does not flatten the rest. */
const FITTED = 0.98;

/** @param {Stage} stage @param {Version} version */
export function unitLane({ model, axis, signal }, version) {
  const { node, refresh } = lane(axis, { name: "units", signal }, (pen, height) => {
    const row = height / version.layerCount;
    const margin = Math.min(row / 7, 6);
    const bans = bansOf(model);
    const [visible, size] = [axis.visible(version.units), row - 2 * margin];
    const runs = runsOf(visible);
    for (const { layer, sound_id, start, duration, end } of version.units) {
      if (start + duration - end < TOUCHING) continue;
      const [left, width] = edges(axis, { start: end, end: start + duration });
      pen.fillStyle = sourceColour(sound_id);
      pen.fillRect(left, (layer + 0.5) * row - 1, width, 2);
    }
    for (const run of runs) {
      for (const unit of run) {
        const [left, width] = edges(axis, unit);
        const [top, swap] = [unit.layer * row + margin, version.swaps.now.get(unit)];
        const isBanned = bans.has(unit.unit);
        pen.globalAlpha = isBanned && !swap ? 0.25 : 1;
        pen.clearRect(left, top, width, size);
        pen.fillStyle = sourceColour((swap ?? unit).sound_id);
        pen.fillRect(left, top, width, size);
        pen.globalAlpha = 1;
        // A join is a whole gap, and a natural neighbour only a notch.
        if (width >= 3) pen.clearRect(left, top + size, 1, unit === run[0] ? -size : -3);
        const mark = swap
          ? "sounding"
          : isBanned
            ? "danger"
            : version.locks.now.has(unit) && "text";
        if (!mark) continue;
        pen.clearRect(left, top, width, MARK + 1);
        pen.fillStyle = colour(mark);
        pen.fillRect(left, top, width, Math.min(MARK, size / 3));
        if (mark === "danger") cross(pen, left, top + MARK, width, size - MARK);
      }
    }
    const isPlain = (/** @type {Chosen} */ unit) =>
      !bans.has(unit.unit) && !version.swaps.now.has(unit);
    for (const run of size > 18 ? runs.filter((run) => run.every(isPlain)) : []) {
      name(pen, axis, run, (run[0].layer + 0.5) * row + 6);
    }
    pen.fillStyle = colour("accent");
    for (const unit of axis.visible(version.picked.now)) {
      const [left, width] = edges(axis, unit);
      pen.fillRect(left, unit.layer * row + margin + size + 1, width, Math.min(margin - 1, 3));
    }
    if (!version.units.length) {
      pen.fillStyle = colour("muted");
      pen.fillText("No unit plays: the target is silent.", GUTTER + 8, height / 2);
    }
    const layers = Array.from({ length: row >= 12 ? version.layerCount : 0 }, (_, at) => at);
    const isOne = version.layerCount === 1;
    return layers.map((at) => ({
      y: (at + 0.5) * row,
      label: isOne ? "units" : `${at + 1}`,
      isBare: true,
    }));
  });
  node.style.flexGrow = String(Math.min(0.35 + 0.55 * version.layerCount, 4));
  model.edits.watch(refresh, signal);
  return node;
}

/** Those of the selected unit's layer. @param {Stage} stage @param {Version} version */
export function costLane({ axis, signal }, version) {
  const totals = Float64Array.from(version.units, (unit) => unit.target_cost + unit.join_cost);
  const most = 1.15 * (totals.sort()[Math.floor(totals.length * FITTED)] || totals.at(-1) || 1);
  const layerName = span("muted");
  const title = [layerName, span("key target-cost", "target cost"), span("key join-cost", "join")];
  const { node, refresh } = lane(axis, { name: "costs", title, signal }, (pen, height) => {
    const shown = version.picked.now[0]?.layer ?? 0;
    const perCost = height / most;
    layerName.textContent = version.layerCount > 1 ? `layer ${shown + 1}` : "";
    for (const unit of axis.visible(version.units).filter(({ layer }) => layer === shown)) {
      const [left, width] = edges(axis, unit);
      const [target, join] = [unit.target_cost * perCost, unit.join_cost * perCost];
      const gap = width >= 3 ? 1 : 0;
      pen.fillStyle = colour("wave");
      pen.fillRect(left + gap, height, width - gap, -target);
      pen.fillStyle = colour("ramp-4");
      pen.fillRect(left + gap, height - target, width - gap, -join);
    }
    return roundSteps(0, most, 2.5).map((cost) => ({
      y: height - cost * perCost,
      label: tickLabel(cost),
    }));
  });
  version.picked.watch(refresh, signal);
  return node;
}

/** Its left edge and width, in whole pixels. @param {TimeAxis} axis @param {{start: number, end: number}} unit */
function edges(axis, { start, end }) {
  const left = Math.round(axis.toX(start));
  return [left, Math.max(Math.round(axis.toX(end)) - left, 1)];
}

/** Groups the units that follow one another in their sound too. @param {Chosen[]} units */
function runsOf(units) {
  /** @type {Chosen[][]} */
  const runs = [];
  units.forEach((unit, at) => {
    const before = units[at - 1];
    const carriesOn =
      before?.sound_id === unit.sound_id &&
      before.layer === unit.layer &&
      Math.abs(before.source_end - unit.source_start) < TOUCHING &&
      Math.abs(before.end - unit.start) < TOUCHING;
    if (carriesOn) runs.at(-1)?.push(unit);
    else runs.push([unit]);
  });
  return runs;
}

/** @param {Pen} pen @param {TimeAxis} axis @param {Chosen[]} run @param {number} y */
function name(pen, axis, run, y) {
  const left = Math.max(axis.toX(run[0].start), GUTTER);
  const width = axis.toX(run[run.length - 1].end) - left;
  if (width < NARROWEST_NAMED) return;
  pen.save();
  pen.beginPath();
  pen.rect(left, y - 12, width - 3, 16);
  pen.clip();
  pen.fillStyle = letteringOn(run[0].sound_id);
  pen.fillText(run[0].sound.replace(/^.*\/|\.\w+$/g, ""), left + 4, y);
  pen.restore();
}

/** @param {Pen} pen @param {number} left @param {number} top @param {number} width @param {number} height */
function cross(pen, left, top, width, height) {
  const reach = Math.min(width / 2 - 2, height / 2 - 2, 5);
  if (reach < 2) return;
  const [x, y] = [left + width / 2, top + height / 2];
  for (const rise of [reach, -reach]) {
    const ends = [-1, 1].map((way) => [x + way * reach, y + way * rise]);
    line(pen, ends, colour("danger"), 1.5);
  }
}
