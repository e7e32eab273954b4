/** One sound and its units. */

import { getArrays } from "../../api/arrays.js";
import { getAll } from "../../api/client.js";
import { selectedUnit } from "../../shell/selection.js";
import { TimeAxis } from "../../ui/timeline/axis.js";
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

const PARTS = ["attack", "sustain", "release", "seminote", "dinote", "semiphone", "diphone"];

export class SoundModel extends TimeAxis {
  /** @type {Segmentation[]} */
  cuts = [];
  /** @type {Piece[]} Of all segmentations, in order of time. */
  pieces = [];
  /** The units of one type in one segmentation, which are drawn and can be edited. */
  layer = new Value({ cut: 0, type: "", pieces: /** @type {Piece[]} */ ([]) });

  /** @param {Sound} sound @param {View} view */
  constructor(sound, view) {
    super(sound.duration ?? 0, view);
    this.sound = sound;
    this.focus = () => this.selected?.start ?? NaN;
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
}
