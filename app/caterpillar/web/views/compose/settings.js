/** The main settings of joins, transformations and constraints. */

import { button, section } from "../../ui/controls.js";
import { duration, number } from "../../ui/format.js";
import { LIVE } from "./model.js";
import { settingControls } from "./setting_controls.js";

/** @import { Composition } from "./model.js" */

const GAINS = [
  { value: "envelope", label: "Follows the envelope" },
  { value: "match", label: "Matches each unit" },
  { value: "none", label: "As recorded" },
];
const LENGTHS = [
  { value: "target", label: "Are cut off" },
  { value: "fit", label: "Are sped up" },
  { value: "ring", label: "Ring on" },
  { value: "natural", label: "Take their time" },
  { value: "sustain", label: "Sustain to fit" },
];

/** @param {string} name @param {string} label @param {string} about */
const named = (name, label, about) => ({ name, label, about });

/** @param {number} min @param {number} max @param {number} step @param {(value: number) => string} show @param {number} [off] */
const range = (min, max, step, show, off) => ({
  ...{ min, max, step },
  show: (/** @type {number} */ value) => (value === off ? "off" : show(value)),
});

/** @param {Composition} model */
export function joins(model) {
  const controls = settingControls(model);
  const names = new Set([
    ...model.ngrams.map(({ name }) => name),
    model.settings["join.model"] ?? "",
  ]);
  const models = [...new Set(["", ...names])].map((name) => ({
    value: name,
    label: name || "None",
  }));
  const hasModels = models.length > 1 && model.scene.now.target !== LIVE;
  return section(
    "Joins",
    [],
    controls.weight(named("join.weight", "Join weight", "Higher gives longer runs of the sources")),
    controls.weight(named("join.penalty", "Any jump", "The cost of leaving a source's own order")),
    controls.weight(named("join.repeat_penalty", "A repeat", "The cost of a unit twice in a row")),
    hasModels && [
      controls.choice(named("join.model", "Model", "The order that units are to follow"), models),
      controls.weight(named("join.model_weight", "Model weight", "The cost of an unlikely step")),
    ],
    controls.range(
      named("transform.crossfade", "Crossfade", "How long a join fades"),
      range(0, 0.2, 0.001, duration, 0),
    ),
  );
}

/** @param {Composition} model */
export function transformations(model) {
  const controls = settingControls(model);
  const { target } = model.scene.now;
  return section(
    "Transform",
    [],
    controls.choice(named("transform.gain", "Level", "How a unit's level is set"), GAINS),
    controls.range(
      named("transform.max_gain_db", "Amplify", "The most that a unit is amplified"),
      range(0, 60, 1, (db) => `${db} dB`),
    ),
    controls.range(
      named("transform.max_transposition", "Transpose", "How far a unit may move to the pitch"),
      range(0, 36, 0.5, (semitones) => `± ${semitones} st`, 0),
    ),
    controls.range(
      named("transform.max_stretch", "Stretch", "How much a short unit may be lengthened"),
      range(1, 16, 0.1, (factor) => `× ${number(factor)}`, 1),
    ),
    controls.choice(
      named("transform.duration", "Long units", "What becomes of a unit that is too long"),
      LENGTHS.filter(({ value }) => target !== LIVE || value !== "sustain"),
    ),
    target.kind === "recording" &&
      controls.range(
        named("layers.count", "Layers", "Each further layer adds what the spectrum still lacks"),
        range(1, 16, 1, String),
      ),
  );
}

/** @param {Composition} model */
export function constraints(model) {
  const controls = settingControls(model);
  const reseed = () => model.change({ seed: Number(model.settings.seed) + 1 }, true);
  const seed = button("New seed", reseed, {
    kind: "quiet",
    title: "Another outcome of Variation, or another texture",
  });
  return section(
    "Variety",
    [seed],
    controls.range(
      named("search.variation", "Variation", "Chance in the choice"),
      range(0, 3, 0.05, number, 0),
    ),
    controls.range(
      named("constraints.min_gap", "Reuse after", "The least time between two uses of a unit"),
      range(0, 10, 0.1, duration, 0),
    ),
    model.scene.now.target !== LIVE &&
      controls.range(
        named("constraints.max_share", "One sound", "The greatest share that one sound may have"),
        range(0.05, 1, 0.05, (share) => `≤ ${Math.round(100 * share)}%`, 1),
      ),
    controls.flag(named("constraints.all_different", "No unit plays twice", "All differ")),
  );
}
