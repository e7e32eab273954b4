/** What the map shows: which feature goes where, which units pass the filters, and their places. */

import { isText } from "../../api/features.js";
import { clamp, fitScale, linearScale } from "../../ui/scales.js";
import { Value } from "../../ui/value.js";
import { TIMBRE } from "./points.js";

/** @import { Vocabulary } from "../../api/features.js" */
/** @import { UrlState } from "../../shell/router.js" */
/** @import { Scale } from "../../ui/scales.js" */
/** @import { Points } from "./points.js" */

/** @typedef {"x" | "y" | "colour" | "size"} Channel */
/** @typedef {{feature: string, low: number | null, high: number | null}} Filter */

/**
 * A feature laid along a channel.
 * @typedef {object} Axis
 * @property {string} feature
 * @property {string} kind Of its scale.
 * @property {string} title
 * @property {Scale} scale
 * @property {Float32Array} places From 0 to 1; in the margin below 0 for no value.
 * @property {boolean} hasMissing
 * @property {boolean} isNominal Whether its values have no order.
 * @property {string[]} [texts]
 */

export const UNIFORM = "-";
const SILENCE_DB = -119.9;
/** The places between which units without a value are strewn, so that they can still be played. */
export const MARGIN = [-0.085, -0.035];

/** @type {Record<Channel, string>} */
const DEFAULTS = { x: "spectral_centroid", y: "level", colour: "voicing", size: UNIFORM };
export const CHANNELS = /** @type {Channel[]} */ (Object.keys(DEFAULTS));
const DEFAULT_FILTERS = ["level::", "f0::"];

/** The map's choices, which live in the URL. */
export class Choices {
  /** @param {UrlState} state @param {Vocabulary} vocabulary */
  constructor(state, vocabulary) {
    this.state = state;
    this.vocabulary = vocabulary;
  }

  /** @param {Channel} channel */
  feature(channel) {
    const asked = this.state.get(channel) ?? "";
    const isUniform = asked === UNIFORM && (channel === "colour" || channel === "size");
    const isKnown = isUniform || TIMBRE.includes(asked) || this.vocabulary.has(asked);
    return isKnown ? asked : DEFAULTS[channel];
  }

  /** @param {Channel} channel */
  scale(channel) {
    const asked = this.state.get(`${channel}scale`) ?? "";
    return ["linear", "log", "even"].includes(asked)
      ? asked
      : this.usualScale(this.feature(channel));
  }

  /** @param {string} feature */
  usualScale(feature) {
    return this.vocabulary.isLogarithmic(feature) ? "log" : "linear";
  }

  /** @returns {Filter[]} */
  get filters() {
    const written = this.state.all("range");
    /** @param {string} [text] */
    const bound = (text) => (text && Number.isFinite(+text) ? +text : null);
    return (written.length ? written : DEFAULT_FILTERS)
      .map((item) => item.split(":"))
      .filter(([feature]) => this.vocabulary.has(feature))
      .map(([feature, low, high]) => ({ feature, low: bound(low), high: bound(high) }));
  }

  set filters(filters) {
    const written = filters.map(({ feature, low, high }) => [feature, low, high].join(":"));
    this.state.set({ range: written.length ? written : "" });
  }

  /** The filters that leave something out. */
  get limits() {
    return this.filters.filter(({ low, high }) => low !== null || high !== null);
  }

  /** The type of unit to show, or null for all. */
  get type() {
    return this.state.get("type") || null;
  }

  /** The same conditions as the server writes them. */
  get conditions() {
    return this.limits.flatMap(({ feature, low, high }) => [
      ...(low === null ? [] : [`${feature}>=${low}`]),
      ...(high === null ? [] : [`${feature}<=${high}`]),
    ]);
  }

  /** What must be loaded before the map can be drawn. */
  get needed() {
    return [
      ...CHANNELS.map((channel) => this.feature(channel)).filter((name) => name !== UNIFORM),
      ...this.limits.map(({ feature }) => feature),
      ...(this.type ? ["unit_type"] : []),
    ];
  }
}

export class MapModel {
  /** @param {Points} points @param {Choices} choices */
  constructor(points, choices) {
    this.points = points;
    this.choices = choices;
    this.axes = new Value(this.#layOut(null));
    /** The indices of the units that pass the filters. */
    this.shown = new Value(this.#filter());
    /** The indices within the lasso, if there is one. */
    this.caught = new Value(/** @type {Uint32Array | null} */ (null));
  }

  /** Loads what the choices need, and follows them. @param {AbortSignal} signal */
  async update(signal) {
    await this.points.need(this.choices.needed, signal);
    signal.throwIfAborted();
    const [before, axes] = [this.axes.now, this.#layOut(this.axes.now)];
    if (CHANNELS.some((channel) => axes[channel] !== before[channel])) this.axes.set(axes);
    this.shown.set(this.#filter());
  }

  /** @param {number} index */
  place(index) {
    return [this.axes.now.x.places[index], this.axes.now.y.places[index]];
  }

  /**
   * @param {Record<Channel, Axis> | null} before
   * @returns {Record<Channel, Axis>}
   */
  #layOut(before) {
    const [x, y, colour, size] = CHANNELS.map((channel) => {
      const [feature, kind] = [this.choices.feature(channel), this.choices.scale(channel)];
      const old = before?.[channel];
      return old?.feature === feature && old.kind === kind
        ? old
        : this.#axis(channel, feature, kind);
    });
    return { x, y, colour, size };
  }

  /** @param {Channel} channel @param {string} feature @param {string} kind @returns {Axis} */
  #axis(channel, feature, kind) {
    const { points, choices } = this;
    const places = new Float32Array(points.count).fill(0.5);
    const descriptor = choices.vocabulary.descriptorOf(feature);
    const isNominal = feature === "sound_id" || (!!descriptor && isText(descriptor));
    const title = TIMBRE.includes(feature)
      ? feature.replace("-", " ")
      : choices.vocabulary.title(feature);
    const axis = { feature, kind, title, places, isNominal, hasMissing: false };
    if (feature === UNIFORM) return { ...axis, scale: linearScale(0, 1) };

    const [values, texts] = [points.column(feature), points.texts[feature]];
    const isPosition = channel === "x" || channel === "y";
    // One grain of digital silence would squeeze all the others into part of the map.
    const isInDecibels = choices.vocabulary.unitOf(feature) === "dB";
    const audible = isInDecibels ? values.map((db) => (db > SILENCE_DB ? db : NaN)) : values;
    // A few outliers must not use up the colours.
    const scale = texts
      ? linearScale(-0.5, texts.length - 0.5)
      : fitScale(audible, kind, isPosition ? 0 : 0.02);
    const step = channel === "x" ? 0.7548776662 : 0.569840291;
    for (let index = 0; index < points.count; index++) {
      const [value, scatter] = [values[index], (index * step) % 1];
      const isMissing = Number.isNaN(value);
      axis.hasMissing ||= isMissing;
      if (isMissing) places[index] = MARGIN[0] + scatter * (MARGIN[1] - MARGIN[0]);
      else places[index] = clamp(scale.place(texts ? value + (scatter - 0.5) * 0.6 : value), 0, 1);
    }
    return { ...axis, scale, texts };
  }

  #filter() {
    const { points, choices } = this;
    const ranges = choices.limits;
    if (choices.type) {
      const code = points.texts.unit_type.indexOf(choices.type);
      ranges.push({ feature: "unit_type", low: code, high: code });
    }
    let shown = new Uint32Array(points.count).map((_, index) => index);
    for (const { feature, low, high } of ranges) {
      const values = points.column(feature);
      const [least, most] = [Math.fround(low ?? -Infinity), Math.fround(high ?? Infinity)];
      let kept = 0;
      for (const index of shown) {
        if (values[index] >= least && values[index] <= most) shown[kept++] = index;
      }
      shown = shown.subarray(0, kept);
    }
    return shown;
  }
}
