/** The runners-up of one selected unit; otherwise the sounds that the units come from. */

import { audition } from "../../audio/audition.js";
import { button, iconButton, section } from "../../ui/controls.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { onKeys } from "../../ui/keys.js";
import { theme } from "../../ui/theme.js";
import { oncePerFrame } from "../../ui/timing.js";
import { filterAgainst, leaveOut, swap } from "./marks.js";
import { shareUnit } from "./picking.js";
import { swatch } from "./source_colours.js";
import { sourceOf } from "./version.js";

/** @import { Offer } from "../../api/types.js" */
/** @import { Picking } from "./picking.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Chosen } from "./version.js" */

const MOST_SOURCES = 100;

/** @param {Stage} stage @param {Picking} picking */
export function offers({ model, signal }, picking) {
  const { version } = picking;
  const { picked, swaps } = version;
  const [runners, sources] = [div("choices"), div("choices")];
  const ofOne = section("Runners-up", [span("muted", "cost with joins")], runners);
  const ofMany = section("Sources", [], sources);

  /** @param {Offer} offer */
  const hear = (offer) => Promise.all([audition(sourceOf(offer)), shareUnit(offer.unit)]);

  /** @param {Offer} offer @param {number} joins @param {HTMLElement} action */
  function offerRow(offer, joins, action) {
    const facts = [`${offer.source_start.toFixed(2)} s`, (offer.target_cost + joins).toFixed(3)];
    return div(
      "row",
      choice(offer, `hear ${offer.unit}`, "Hear it", facts, () => hear(offer)),
      action,
    );
  }

  /** With both its joins, as its runners-up have. @param {Chosen} unit */
  function incumbent(unit) {
    const next = version.units[unit.place + 1];
    const joins = unit.join_cost + (next?.layer === unit.layer ? next.join_cost : 0);
    return offerRow(unit, joins, span("muted verdict", "chosen"));
  }

  /** @param {Chosen} unit @param {Offer} offer */
  function runnerUp(unit, offer) {
    const isChosen = swaps.now.get(unit) === offer;
    const choose = button("Swap", () => swap(model, version, unit, isChosen ? null : offer));
    choose.className = "verdict";
    choose.ariaPressed = String(isChosen);
    choose.disabled = model.isRendering.now;
    choose.dataset.key = `swap ${offer.unit}`;
    return offerRow(offer, offer.join_cost, choose);
  }

  /** @param {Chosen[]} units Those of one sound. @param {number} total */
  function source(units, total) {
    const [first] = units;
    const out = iconButton("ban", `Leave out ${first.sound}`, () => leaveOut(model, first.sound));
    out.disabled =
      model.isRendering.now || model.settings.filters.includes(filterAgainst(first.sound));
    const share = `${Math.max(Math.round((100 * units.length) / total), 1)}%`;
    const pick = () => picking.pick(units);
    return div(
      "row",
      choice(first, `pick ${first.sound_id}`, "Select its units", [share], pick),
      out,
    );
  }

  const show = oncePerFrame(() => {
    const [unit] = picked.now;
    ofMany.hidden = picked.now.length === 1;
    ofOne.hidden = !ofMany.hidden;
    if (ofOne.hidden) {
      const units = unit ? picked.now : version.units;
      const groups = bySound(units).slice(0, MOST_SOURCES);
      return fill(
        sources,
        groups.map((group) => source(group, units.length)),
      );
    }
    const none = version.pinned.has(unit)
      ? "It was locked, so nothing else was tried. Unlock it and render again."
      : "None was reported for this place.";
    const rows = unit.alternatives.map((offer) => runnerUp(unit, offer));
    fill(runners, incumbent(unit), rows.length ? rows : h("p", { class: "muted" }, none));
  });

  /** After the last runner-up comes the unit itself again. */
  function swapForNext() {
    const [unit] = picked.now;
    if (picked.now.length !== 1 || model.isRendering.now) return undefined;
    const at = unit.alternatives.findIndex((offer) => offer === swaps.now.get(unit));
    const next = unit.alternatives.at(at + 1);
    swap(model, version, unit, next ?? null);
    return hear(next ?? unit);
  }

  ofOne.hidden = true;
  for (const value of [model.edits, model.isRendering, theme]) value.watch(show, signal);
  onKeys({ s: swapForNext }, signal);
  return div("either", ofOne, ofMany);
}

/**
 * A row that names a sound.
 * @param {Offer} offer @param {string} key @param {string} title @param {string[]} facts
 * @param {() => unknown} onclick
 */
const choice = ({ sound, sound_id }, key, title, facts, onclick) =>
  h(
    "button",
    { class: "quiet choice", title, onclick, "data-key": key },
    swatch(sound_id),
    span("clip spacer", sound),
    facts.map((text) => span("readout", text)),
  );

/** The largest group first. @param {Chosen[]} units */
function bySound(units) {
  /** @type {Map<number, Chosen[]>} */
  const groups = new Map();
  for (const unit of units) {
    if (!groups.get(unit.sound_id)?.push(unit)) groups.set(unit.sound_id, [unit]);
  }
  return [...groups.values()].sort((a, b) => b.length - a.length);
}
