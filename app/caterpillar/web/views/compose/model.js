/** What is shown, and the recipe that the next render will use. The URL holds both. */

import { get, getAll } from "../../api/client.js";
import { latestOnly } from "../../ui/timing.js";
import { Value } from "../../ui/value.js";
import { changesFrom, readSettings, settingsOf, writeSettings } from "./recipes.js";
import { Version, spotOf } from "./version.js";

/** @import { Model, Preset, Report, Target } from "../../api/types.js" */
/** @import { View } from "../../shell/router.js" */
/** @import { Settings } from "./recipes.js" */
/** @typedef {{target: Target, version: Version | null}} Scene */
/** @typedef {{preset: string, settings: Settings, isTweak?: boolean}} Draft A tweak comes from a control that shows it already. */

/** What stands in for a stored target. @param {string} kind @param {string} name @returns {Target} */
const standIn = (kind, name) => ({ id: kind, kind, name, duration: 0 });
export const UNCHOSEN = standIn("unchosen", "Choose a target");
export const FREE = standIn("none", "None: a texture");
export const LIVE = standIn("live", "The microphone, live");
export const DELETED = standIn("deleted", "A deleted target");

/** @type {Record<string, string>} By the kind of target; for the others it is `mosaic`. */
const USUAL_PRESETS = {
  score: "instrument",
  table: "plain",
  curves: "plain",
  text: "speech",
  none: "texture",
};
const TEXTURE_SECONDS = 10;
const NO_VERSION = { synthesis: null, pick: null, lock: null, swap: null };

/** @param {Target} target */
const usualPreset = ({ kind, taken_features }) =>
  kind === "text" && taken_features?.length ? "dubbing" : (USUAL_PRESETS[kind] ?? "mosaic");

export class Composition {
  scene = new Value(/** @type {Scene} */ ({ target: UNCHOSEN, version: null }));
  draft = new Value(/** @type {Draft} */ ({ preset: "", settings: {} }));
  targets = new Value(/** @type {Target[]} */ ([]));
  presets = new Value(/** @type {Preset[]} */ ([]));
  /** The n-gram models. @type {Model[]} */
  ngrams = [];
  /** Counts the changes of the scene, the draft and the version's marks. */
  edits = new Value(0);
  isRendering = new Value(false);
  /** Counts the renders that ended after the scene had changed. */
  madeAside = new Value(0);
  /** False while the scene is the one that the URL named. */
  hasChangedScene = false;
  /** @type {Map<number, {version: Version, draft: Draft}>} Versions as the user left them. */
  #left = new Map();
  #nextOpening;

  /** @param {View} view */
  constructor({ state, signal }) {
    this.state = state;
    this.signal = signal;
    this.#nextOpening = latestOnly(signal);
  }

  /** Reads the URL, and keeps it current from then on. @param {string} usualCorpus */
  async load(usualCorpus) {
    const { state, signal } = this;
    const [id] = state.numbers("synthesis");
    /** @type {[Report | null, Model[], unknown, unknown]} */
    const [report, ngrams] = await Promise.all([
      id ? get(`syntheses/${id}`, {}, signal) : null,
      getAll("models", { kind: "ngram" }, signal),
      this.loadTargets(),
      this.loadPresets(),
    ]);
    this.ngrams = ngrams;
    const target = report ? this.#targetOf(report) : await this.#linkedTarget();
    const version = report?.status === "succeeded" ? new Version(report) : null;
    if (report && !version) state.set({ rendering: id });
    version?.read(state);
    this.scene.set({ target, version });

    const linked = this.presets.now.find(({ name }) => name === state.get("preset"))?.name;
    const preset = linked ?? report?.preset ?? usualPreset(target);
    const base = report?.preset === preset ? settingsOf(report.recipe) : this.settingsOf(preset);
    const settings = { ...base, ...readSettings(state.all("set"), base) };
    settings.corpus = state.get("corpus") || report?.recipe.corpus || usualCorpus;
    if (target === FREE) settings["target.duration"] ??= TEXTURE_SECONDS;
    this.draft.set({ preset, settings });

    const nextScene = latestOnly(signal);
    const edited = () => this.edits.set(this.edits.now + 1);
    this.draft.watch(edited);
    this.scene.watch(({ version }) => {
      const shown = nextScene();
      edited();
      if (!version) return;
      for (const value of [version.picked, version.locks, version.swaps])
        value.watch(edited, shown);
    });
    this.edits.watch(() => this.#write());
  }

  async loadTargets() {
    this.targets.set(await getAll("targets", {}, this.signal));
  }

  async loadPresets() {
    this.presets.set((await get("presets", {}, this.signal)).items);
  }

  get settings() {
    return this.draft.now.settings;
  }

  /** The version that the next render revises. Another preset starts afresh. */
  get parent() {
    const { version } = this.scene.now;
    return version?.report.preset === this.draft.now.preset ? version : null;
  }

  /** Whether the version's locks and swaps mean anything under the draft. */
  get holdsPins() {
    const changed = this.parent && changesFrom(this.parent.settings, this.settings);
    const cutting = ["corpus", "segment", "unit_types", "target.segment", "target.duration"];
    return !!changed && !cutting.some((name) => name in changed);
  }

  /** A preset's. One that has been deleted has the first preset's. @param {string} preset */
  settingsOf(preset) {
    const presets = this.presets.now;
    return settingsOf((presets.find(({ name }) => name === preset) ?? presets[0]).recipe);
  }

  /** @param {Settings} changes */
  change(changes, isTweak = false) {
    this.draft.set({ ...this.draft.now, settings: { ...this.settings, ...changes }, isTweak });
  }

  /** What is about the material stays: the corpus, the length, bans and one's own filters. @param {string} preset */
  choosePreset(preset) {
    const [now, before] = [this.settings, this.settingsOf(this.draft.now.preset)];
    const settings = this.settingsOf(preset);
    for (const name of ["corpus", "constraints.ban", "output.into_sound"])
      settings[name] = now[name];
    settings["target.duration"] = now["target.duration"] ?? settings["target.duration"];
    const own = now.filters.filter((/** @type {string} */ text) => !before.filters.includes(text));
    settings.filters = [...new Set([...settings.filters, ...own])];
    this.draft.set({ preset, settings });
  }

  /** The recipe stays, unless this kind of target calls for another preset. @param {Target} target */
  chooseTarget(target) {
    const isOtherKind = usualPreset(target) !== usualPreset(this.scene.now.target);
    this.#leave();
    this.#nextOpening();
    this.state.set({ view: null });
    this.scene.set({ target, version: null });
    if (isOtherKind) this.choosePreset(usualPreset(target));
    this.change({
      "target.duration": target === FREE ? TEXTURE_SECONDS : null,
      "output.into_sound": null,
    });
  }

  /** Shows a version with its own recipe, or as the user left it. @param {number} id */
  async open(id) {
    const opening = this.#nextOpening();
    const left = this.#left.get(id);
    const version = left?.version ?? new Version(await get(`syntheses/${id}`, {}, opening));
    this.#leave();
    this.show(version);
    this.draft.set({ ...(left?.draft ?? ownDraft(version)), isTweak: false });
  }

  /** Shows a version under the present draft. The same places stay selected. @param {Version} version */
  show(version) {
    const spots = new Set(this.scene.now.version?.picked.now.map(spotOf));
    version.picked.set(version.units.filter((unit) => spots.has(spotOf(unit))));
    this.#left.delete(version.report.id);
    this.hasChangedScene = true;
    this.scene.set({ target: this.#targetOf(version.report), version });
  }

  #leave() {
    const { version } = this.scene.now;
    if (version) this.#left.set(version.report.id, { version, draft: this.draft.now });
  }

  /** @param {Report} report */
  #targetOf({ is_free, target_id }) {
    return is_free ? FREE : (this.targets.now.find(({ id }) => id === target_id) ?? DELETED);
  }

  /** @returns {Promise<Target>} */
  async #linkedTarget() {
    const [name, [id]] = [this.state.get("target"), this.state.numbers("target")];
    const known = [FREE, LIVE, ...this.targets.now].find((target) => `${target.id}` === name);
    return known ?? (id ? get(`targets/${id}`, {}, this.signal) : UNCHOSEN);
  }

  /** The URL names the version, and only what differs from it. */
  #write() {
    const [{ target, version }, { preset, settings }] = [this.scene.now, this.draft.now];
    const base = this.parent?.settings ?? this.settingsOf(preset);
    const { corpus = null, ...changes } = changesFrom(base, settings);
    this.state.set({
      ...(version ? { synthesis: version.report.id, ...version.query } : NO_VERSION),
      target: version || target === UNCHOSEN ? null : target.id,
      corpus,
      preset: preset === (version?.report.preset ?? usualPreset(target)) ? null : preset,
      set: writeSettings(changes),
    });
  }
}

/** @param {Version} version @returns {Draft} */
const ownDraft = ({ report, settings }) => ({ preset: report.preset, settings });
