/** One synthesis, with what the user has selected, locked and swapped in it. */

import { Value } from "../../ui/value.js";
import { settingsOf } from "./recipes.js";

/** @import { Offer, Placing, Report } from "../../api/types.js" */
/** @import { UrlState } from "../../shell/router.js" */
/**
 * @typedef {Offer & Placing & {place: number, end: number}} Chosen
 *   `place` is its index in the report. `end` leaves out what rings on over the next unit.
 */

/** Where a unit is in its sound. @param {Offer} offer */
export const sourceOf = ({ sound_id, source_start, source_end }) => ({
  sound_id,
  start: source_start,
  end: source_end,
});

/** Tells places apart, and is the same in every version that cuts the target alike. @param {Chosen} unit */
export const spotOf = ({ layer, target_start }) => `${layer} ${target_start}`;

export class Version {
  /** The selected units, in the report's order. */
  picked = new Value(/** @type {Chosen[]} */ ([]));
  /** The runner-up that is to play in place of a unit. */
  swaps = new Value(/** @type {Map<Chosen, Offer>} */ (new Map()));

  /** @param {Report} report */
  constructor(report) {
    this.report = report;
    this.settings = settingsOf(report.recipe);
    const keepsTime = report.recipe.transform.duration !== "natural";
    /** @type {Chosen[]} By layer, and then by start. */
    this.units = report.units.map((unit, place) => {
      const room = keepsTime ? unit.target_end - unit.target_start : Infinity;
      return { ...unit, place, end: unit.start + Math.min(unit.duration, room) };
    });
    this.layerCount = this.units.reduce((most, { layer }) => Math.max(most, layer + 1), 1);
    /** Those that were locked or forced when it was rendered. */
    this.pinned = new Set(pinnedUnits(this.units, report.recipe.constraints));
    this.locks = new Value(this.pinned);
  }

  /** From the first selected unit to the end of the last. */
  get pickedStretch() {
    const picked = this.picked.now;
    if (!picked.length) return null;
    return {
      start: picked.reduce((first, { start }) => Math.min(first, start), Infinity),
      end: picked.reduce((last, { end }) => Math.max(last, end), 0),
    };
  }

  /** @param {UrlState} state */
  read(state) {
    this.picked.set(this.#unitsAt(state.get("pick") ?? ""));
    const locked = state.get("lock");
    if (locked !== null) this.locks.set(new Set(this.#unitsAt(locked)));
    /** @type {Map<Chosen, Offer>} */
    const swaps = new Map();
    for (const text of state.all("swap")) {
      const [place, id] = text.split(":").map(Number);
      const offer = this.units[place]?.alternatives.find(({ unit }) => unit === id);
      if (offer) swaps.set(this.units[place], offer);
    }
    this.swaps.set(swaps);
  }

  /** The part of the URL that `read` takes. */
  get query() {
    const locked = writePlaces(this.locks.now);
    return {
      pick: writePlaces(this.picked.now) || null,
      lock: locked === writePlaces(this.pinned) ? null : locked,
      swap: [...this.swaps.now].map(([{ place }, { unit }]) => `${place}:${unit}`),
    };
  }

  /** @param {string} text Such as `0-5,9`. */
  #unitsAt(text) {
    const places = [...text.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) =>
      this.units.slice(Number(first), Number(last) + 1),
    );
    return inOrder(places);
  }
}

/** Each once, in the report's order. @param {Iterable<Chosen>} units */
export const inOrder = (units) => [...new Set(units)].sort((a, b) => a.place - b.place);

/** @param {Iterable<Chosen>} units */
function writePlaces(units) {
  /** @type {number[][]} */
  const runs = [];
  for (const { place } of inOrder(units)) {
    const run = runs.at(-1);
    if (run?.[1] === place - 1) run[1] = place;
    else runs.push([place, place]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join();
}

/** @param {Chosen[]} units @param {Record<string, {time: number, unit: number, layer: number}[]>} constraints */
function pinnedUnits(units, { lock, force }) {
  /** @type {Map<string, number[]>} */
  const times = new Map();
  for (const { time, unit, layer } of [...lock, ...force]) {
    const key = `${layer} ${unit}`;
    if (!times.get(key)?.push(time)) times.set(key, [time]);
  }
  return units.filter(({ layer, unit, target_start, target_end }) =>
    times.get(`${layer} ${unit}`)?.some((time) => target_start <= time && time < target_end),
  );
}
