/** Selecting units of the result, by pointer and by keys. */

import { isNotFound } from "../../api/client.js";
import { selectUnit, selectedUnit } from "../../shell/selection.js";
import { onKeys } from "../../ui/keys.js";
import { inOrder } from "./version.js";

/** @import { Stage } from "./stage.js" */
/** @import { Chosen, Version } from "./version.js" */

/** A result outlives its sounds, so a unit that is gone is no failure. @param {number | null} id */
export function shareUnit(id) {
  return selectUnit(id).catch((error) => {
    if (!isNotFound(error)) throw error;
  });
}

export class Picking {
  #stage;
  /** @type {Chosen | undefined} The one that was picked last, from which the arrows go on. */
  #latest;

  /** @param {Stage} stage @param {Version} version */
  constructor(stage, version) {
    const { transport, axis, signal } = stage;
    this.#stage = stage;
    this.version = version;
    this.#adoptSharedUnit();
    this.#latest = version.picked.now.at(-1);
    version.picked.watch(() => (transport.region = version.pickedStretch), signal);
    signal.addEventListener("abort", () => (transport.region = null));
    const all = () => (version.picked.now.length < version.units.length ? version.units : []);
    onKeys(
      {
        ArrowLeft: ({ shiftKey }) => this.#step(-1, shiftKey),
        ArrowRight: ({ shiftKey }) => this.#step(1, shiftKey),
        ArrowUp: ({ shiftKey }) => this.#climb(-1, shiftKey),
        ArrowDown: ({ shiftKey }) => this.#climb(1, shiftKey),
        a: () => this.pick(all()),
        z: () => version.pickedStretch && axis.frame(version.pickedStretch),
      },
      signal,
    );
  }

  /** @param {Chosen[]} units */
  pick(units) {
    const { version } = this;
    const { transport } = this.#stage;
    version.picked.set(inOrder(units));
    this.#latest = units.at(-1);
    transport.cursor.set(version.pickedStretch?.start ?? transport.cursor.now);
    if (transport.isRunning && transport.loops.now) transport.play();
    shareUnit(units.length === 1 ? units[0].unit : null);
  }

  /** Picks a unit and plays it, unless the whole is playing. @param {Chosen} unit */
  touch(unit, isAdded = false) {
    const { transport, axis } = this.#stage;
    const others = isAdded ? this.version.picked.now.filter((other) => other !== unit) : [];
    this.pick([...others, unit]);
    axis.reveal(unit);
    if (!transport.isRunning) transport.audition(unit);
  }

  /** Picks it or lets it go, and keeps the others. @param {Chosen} unit */
  toggle(unit) {
    const picked = this.version.picked.now;
    this.pick(picked.includes(unit) ? picked.filter((other) => other !== unit) : [...picked, unit]);
  }

  /** Picks all from the latest to this one. @param {Chosen} unit */
  extendTo(unit) {
    const ends = [this.#latest ?? unit, unit];
    const middles = ends.map(({ start, end }) => (start + end) / 2);
    const layers = ends.map(({ layer }) => layer);
    this.pick(this.within(middles, layers));
    this.#latest = ends[0];
  }

  /** The units in a rectangle. @param {number[]} times Two, in any order. @param {number[]} layers Likewise. */
  within(times, layers) {
    const [[from, to], [top, bottom]] = [times, layers].map((pair) =>
      pair.toSorted((a, b) => a - b),
    );
    return this.version.units.filter(
      ({ start, end, layer }) => end > from && start <= to && layer >= top && layer <= bottom,
    );
  }

  /** @param {number} direction @param {boolean} isAdded */
  #step(direction, isAdded) {
    const [{ units }, latest] = [this.version, this.#latest];
    const { cursor } = this.#stage.transport;
    const next = latest
      ? units[latest.place + direction]
      : (units.find(({ end }) => end > cursor.now) ?? units.at(0));
    if (next && (!latest || next.layer === latest.layer)) this.touch(next, isAdded);
  }

  /** To the nearest unit of the layer above or below. @param {number} direction @param {boolean} isAdded */
  #climb(direction, isAdded) {
    const latest = this.#latest;
    if (!latest) return this.#step(1, false);
    /** @param {Chosen} unit */
    const gap = ({ start }) => Math.abs(start - latest.start);
    const row = this.version.units.filter(({ layer }) => layer === latest.layer + direction);
    const [nearest] = row.sort((a, b) => gap(a) - gap(b));
    if (nearest) this.touch(nearest, isAdded);
  }

  /** A unit that was selected in another view is picked here; after a render, the one that took its place. */
  #adoptSharedUnit() {
    const { picked, units } = this.version;
    const id = selectedUnit.now?.id;
    const isArriving = !this.#stage.model.hasChangedScene;
    const same = isArriving && id ? units.find(({ unit }) => unit === id) : undefined;
    if (same && !picked.now.some(({ unit }) => unit === id)) picked.set([same]);
    else if (picked.now.length === 1 && !(isArriving && id)) shareUnit(picked.now[0].unit);
  }
}
