/** One sound, its units, and the stretch of it that is in sight. */

import { getArrays } from "../../api/arrays.js";
import { getAll } from "../../api/client.js";
import { selectedUnit } from "../../shell/selection.js";
import { clamp } from "../../ui/scales.js";
import { Value } from "../../ui/value.js";

/** @import { Segmentation, Sound, Span } from "../../api/types.js" */
/** @import { View } from "../../shell/router.js" */

/**
 * @typedef {object} PieceFacts
 * @property {number} id
 * @property {number} cut The id of its segmentation.
 * @property {string} type
 * @property {string} label
 * @property {number} pitch Of its written note; NaN if it has none.
 */
/** @typedef {Span & PieceFacts} Piece A unit, as far as the timeline needs it. */

/** CSS pixels at the left of every lane, for its scale. */
export const GUTTER = 48;
const SHORTEST_VIEW = 0.002;
const PARTS = ["attack", "sustain", "release", "seminote", "dinote"];

export class SoundModel {
  /** @type {Segmentation[]} */
  cuts = [];
  /** @type {Piece[]} Of all segmentations, in order of time. */
  pieces = [];
  /** The units of one type in one segmentation, which are drawn and can be edited. */
  layer = new Value({ cut: 0, type: "", pieces: /** @type {Piece[]} */ ([]) });
  /** The lanes' width in pixels, gutter included. */
  width = new Value(1000);

  /** @param {Sound} sound @param {View} view */
  constructor(sound, { state, signal }) {
    this.sound = sound;
    this.state = state;
    this.signal = signal;
    this.duration = sound.duration ?? 0;
    this.window = new Value([0, this.duration]);
    const [from, to] = state.numbers("view");
    if (to > from) this.look(from, to);
    this.window.watch((times) => {
      const isAll = times[1] - times[0] >= this.duration;
      state.set({ view: isAll ? null : times.map((time) => +time.toFixed(4)).join() });
    });
  }

  /** Reads the units, again if they have changed. */
  async load() {
    const { sound, signal } = this;
    const query = {
      where: `sound_id=${sound.id}`,
      spans: true,
      fields: "unit_type,label,midi_pitch",
    };
    const [cuts, { header, arrays }] = await Promise.all([
      getAll(`sounds/${sound.id}/segmentations`, {}, signal),
      getArrays("points", query, signal),
    ]);
    this.cuts = cuts;
    this.pieces = Array.from(arrays.id, (id, at) => ({
      id,
      sound_id: arrays.sound_id[at],
      cut: arrays.segmentation_id[at],
      start: arrays.start[at],
      end: arrays.end[at],
      type: header.texts.unit_type[arrays["values/unit_type"][at]],
      label: header.texts.label[arrays["values/label"][at]] ?? "",
      pitch: arrays["values/midi_pitch"][at],
    }))
      .filter(({ cut }) => cuts.some(({ id }) => id === cut))
      .sort((a, b) => a.start - b.start);
    this.show(this.state.numbers("cut")[0], this.state.get("type"));
  }

  /** The selected unit, if it is of this sound. */
  get selected() {
    return this.pieces.find(({ id }) => id === selectedUnit.now?.id);
  }

  /** The types of unit in a segmentation, whole ones before their parts. @param {number} cut */
  typesOf(cut) {
    const types = new Set(this.pieces.filter((piece) => piece.cut === cut).map(({ type }) => type));
    return [...types].sort((a, b) => PARTS.indexOf(a) - PARTS.indexOf(b));
  }

  /**
   * Chooses the layer; what does not exist gives way to the selected unit's, or the newest.
   * @param {number | undefined} wantedCut @param {string | null} wantedType
   */
  show(wantedCut, wantedType) {
    const { selected, cuts } = this;
    const ids = cuts.map(({ id }) => id);
    const cut = [wantedCut, selected?.cut].find((id) => id && ids.includes(id)) ?? ids.at(-1) ?? 0;
    const types = this.typesOf(cut);
    const type =
      [wantedType, selected?.type].find((name) => name && types.includes(name)) ?? types[0];
    const pieces = this.pieces.filter((piece) => piece.cut === cut && piece.type === type);
    this.state.set({ cut: ids.length > 1 ? cut : null, type: types.length > 1 ? type : null });
    this.layer.set({ cut, type, pieces });
  }

  /** Pixels a second. */
  get zoom() {
    const [from, to] = this.window.now;
    return (this.width.now - GUTTER) / (to - from);
  }

  /** @param {number} time */
  toX(time) {
    return GUTTER + (time - this.window.now[0]) * this.zoom;
  }

  /** @param {number} x */
  toTime(x) {
    return this.window.now[0] + (x - GUTTER) / this.zoom;
  }

  /** Those that are in sight. @param {Piece[]} pieces */
  visible(pieces) {
    const [from, to] = this.window.now;
    return pieces.filter(({ start, end }) => end >= from && start <= to);
  }

  /** @param {number} from @param {number} to */
  look(from, to) {
    const length = clamp(to - from, SHORTEST_VIEW, this.duration);
    const start = clamp(from, 0, this.duration - length);
    this.window.set([start, start + length]);
  }

  /** @param {number} pixels */
  pan(pixels) {
    const [from, to] = this.window.now.map((time) => time - pixels / this.zoom);
    this.look(from, to);
  }

  /** @param {number} factor @param {number} [time] It stays where it is; by default the middle. */
  zoomBy(factor, time = (this.window.now[0] + this.window.now[1]) / 2) {
    const [from, to] = this.window.now;
    const kept = Math.max(1 / factor, SHORTEST_VIEW / (to - from));
    this.look(time + (from - time) * kept, time + (to - time) * kept);
  }

  /** Zooms to a span, with some of its neighbours. @param {Span} span */
  frame({ start, end }) {
    this.look(start - 2 * (end - start), end + 2 * (end - start));
  }

  /** Scrolls a span into sight if it is not. @param {Span} span */
  reveal({ start, end }) {
    const [from, to] = this.window.now;
    const half = (to - from) / 2;
    if (end <= from || start >= to) this.look(start - half, start + half);
  }
}
