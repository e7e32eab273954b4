/** Chooses what to play from, and where to put units or sounds. */

import { addMembers, expressionOf, loadGroups } from "../api/groups.js";
import { field, select, suggesting } from "./controls.js";
import { ask } from "./dialogs.js";
import { count } from "./format.js";
import { toast } from "./toasts.js";

/** @import { Groups, Kind } from "../api/groups.js" */

/**
 * Offers the corpora and categories that have units. Its values are corpus expressions.
 * @param {Groups | null} groups Null while they are not known.
 * @param {string} expression @param {(expression: string) => unknown} onChange
 */
export function corpusPicker(groups, expression, onChange) {
  const options = /** @type {const} */ (["corpus", "category"]).flatMap((kind) =>
    (groups?.[kind] ?? [])
      .filter((group) => group.unit_count)
      .map(({ name }) => ({
        value: expressionOf(kind, name),
        label: name,
        group: kind === "corpus" ? "Corpora" : "Categories",
      })),
  );
  if (!options.some(({ value }) => value === expression)) {
    options.push({ value: expression, label: expression, group: "From the link" });
  }
  return select("Corpus", options, expression, onChange);
}

/**
 * Asks for a name, new or known, and puts the members there. Gives the name unless cancelled.
 * @param {Kind} kind
 * @param {{unit_ids: number[]} | {sound_ids: number[]}} members
 */
export async function askToAdd(kind, members) {
  const names = (await loadGroups())[kind].map(({ name }) => name);
  const name = suggesting(names, { required: true, placeholder: "A new or a known name" });
  const what =
    "unit_ids" in members
      ? count(members.unit_ids.length, "unit")
      : count(members.sound_ids.length, "sound");
  return ask(`Put ${what} into a ${kind}`, [field("Name", name.nodes)], "Add", async () => {
    const chosen = name.input.value.trim();
    const { unit_count } = await addMembers(kind, chosen, members);
    toast(`The ${kind} “${chosen}” now has ${count(unit_count, "unit")}.`);
    return chosen;
  });
}
