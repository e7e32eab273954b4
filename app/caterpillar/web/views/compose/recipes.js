/** Recipes as settings with dotted names, such as `join.weight`, and their differences. */

/** @import { Recipe } from "../../api/types.js" */
/** @typedef {Record<string, any>} Settings By dotted name. */

const SECTIONS = "target join halves search constraints layers transform output".split(" ");
/** A version's pins belong to its units, and are not part of the recipe that the user edits. */
const PINS = ["constraints.lock", "constraints.force"];

/** @param {Recipe} recipe @returns {Settings} */
export function settingsOf(recipe) {
  const entries = Object.entries(recipe).flatMap(([name, value]) =>
    SECTIONS.includes(name) && shapeOf(value) === "object"
      ? Object.entries(value).map(([key, inner]) => [`${name}.${key}`, inner])
      : [[name, value]],
  );
  return Object.fromEntries(entries.filter(([name]) => !PINS.includes(name)));
}

/** @param {Settings} settings @returns {Recipe} */
export function recipeOf(settings) {
  /** @type {Recipe} */
  const recipe = {};
  for (const [dotted, value] of Object.entries(settings)) {
    const [name, key] = dotted.split(".");
    recipe[name] = key ? { ...recipe[name], [key]: value } : value;
  }
  return recipe;
}

/** Those of `now` that differ. @param {Settings} before @param {Settings} now @returns {Settings} */
export const changesFrom = (before, now) =>
  Object.fromEntries(Object.entries(now).filter(([name, value]) => !isSame(before[name], value)));

/** Whether a setting exists and takes a value of this shape. The server checks the rest. @param {Settings} known @param {string} name @param {unknown} value */
export function fits(known, name, value) {
  if (name === "unit_types") return value === null || Array.isArray(value);
  return Object.hasOwn(known, name) && shapeOf(known[name]) === shapeOf(value);
}

/** As `--set` takes them: `join.weight=4`. @param {Settings} settings */
export const writeSettings = (settings) =>
  Object.entries(settings).map(([name, value]) => `${name}=${JSON.stringify(value)}`);

/** What does not fit is left out. @param {string[]} texts @param {Settings} known @returns {Settings} */
export function readSettings(texts, known) {
  const entries = texts.flatMap((text) => {
    const [, name, json] = /^([^=]*)=(.*)$/s.exec(text) ?? [];
    try {
      return fits(known, name, JSON.parse(json)) ? [[name, JSON.parse(json)]] : [];
    } catch {
      return [];
    }
  });
  return Object.fromEntries(entries);
}

/** Such as `f0 2` and `join weight 4`; bans are left to the caller. @param {Settings} before @param {Settings} now */
export function describeChanges(before, now) {
  return Object.entries(changesFrom(before, now)).flatMap(([name, value]) => {
    if (name === "constraints.ban") return [];
    if (name === "weights") {
      const features = Object.keys({ ...before.weights, ...value });
      const moved = features.filter((feature) => before.weights[feature] !== value[feature]);
      return moved.map((feature) => `${feature.replaceAll("_", " ")} ${value[feature] || "off"}`);
    }
    const words = name.replace(/^(search|constraints|transform)\./, "").replace(/[._]/g, " ");
    if (value === true || shapeOf(value) !== "single") return [words];
    return [`${words} ${value === false || value === null ? "off" : value}`];
  });
}

/** @param {unknown} value */
function shapeOf(value) {
  if (Array.isArray(value)) return "list";
  return value && typeof value === "object" ? "object" : "single";
}

/** The order of an object's keys does not count. @param {any} a @param {any} b @returns {boolean} */
function isSame(a, b) {
  if (shapeOf(a) === "single" || shapeOf(a) !== shapeOf(b)) return a === b;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => isSame(a[key], b[key]));
}
