/** Corpora and categories, which have the same routes. */

import { getAll, send } from "./client.js";

/** @import { Group } from "./types.js" */
/** @typedef {"corpus" | "category"} Kind */
/** @typedef {Record<Kind, Group[]>} Groups */

export const PLURAL = { corpus: "corpora", category: "categories" };

/** @param {AbortSignal} [signal] @returns {Promise<Groups>} */
export async function loadGroups(signal) {
  const [corpus, category] = await Promise.all([
    getAll("corpora", {}, signal),
    getAll("categories", {}, signal),
  ]);
  for (const groups of [corpus, category]) groups.sort((a, b) => a.name.localeCompare(b.name));
  return { corpus, category };
}

/** The largest corpus, of those preferred if any has units. @param {Groups} groups @param {string[]} [preferred] */
export function usualCorpus({ corpus }, preferred = []) {
  const filled = corpus
    .filter((item) => item.unit_count)
    .sort((a, b) => b.unit_count - a.unit_count);
  return (filled.find(({ name }) => preferred.includes(name)) ?? filled.at(0))?.name;
}

/**
 * The corpus expression for just this one, whatever characters its name has.
 * @param {Kind} kind @param {string} name
 */
export function expressionOf(kind, name) {
  return kind === "corpus" ? name : `category:"${name.replaceAll('"', '""')}"`;
}

/**
 * Puts units or sounds into the corpus or category of this name, which is made if need be.
 * @param {Kind} kind @param {string} name
 * @param {{unit_ids?: number[], sound_ids?: number[]}} members
 * @returns {Promise<{added: number, unit_count: number}>}
 */
export async function addMembers(kind, name, members) {
  const known = (await getAll(PLURAL[kind])).find((group) => group.name === name);
  const group = known ?? (await send("POST", PLURAL[kind], { name }));
  return send("POST", `${PLURAL[kind]}/${group.id}/members`, members);
}
