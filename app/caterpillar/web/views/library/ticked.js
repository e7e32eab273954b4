/** What can be done to several sounds at once. */

import { send } from "../../api/client.js";
import { PLURAL } from "../../api/groups.js";
import { selectUnit, selectedUnit } from "../../shell/selection.js";
import { button } from "../../ui/controls.js";
import { askToAdd } from "../../ui/corpus_picker.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h } from "../../ui/dom.js";
import { count } from "../../ui/format.js";
import { toast } from "../../ui/toasts.js";
import { askToClean } from "./cleaning.js";
import { creditInputs } from "./detail.js";

/** @import { Kind } from "../../api/groups.js" */
/** @import { Library } from "./model.js" */

const KINDS = /** @type {const} */ (["corpus", "category"]);

/** @param {Library} library */
export function tickedBar(library) {
  const { ticked, groups, state } = library;
  const bar = div("toolbar ticked");

  /** @param {Kind} kind @param {number[]} sound_ids */
  function takeOut(kind, sound_ids) {
    const group = groups.now[kind].find(({ name }) => name === state.get(kind));
    if (!group) return null;
    return button(`Take out of this ${kind}`, async () => {
      const { warnings } = await send("POST", `${PLURAL[kind]}/${group.id}/members/remove`, {
        sound_ids,
      });
      for (const warning of warnings) toast(warning);
      await library.reload();
    });
  }

  ticked.watch((set) => {
    const ids = [...set];
    bar.hidden = !ids.length;
    fill(
      bar,
      h("strong", {}, count(ids.length, "sound")),
      KINDS.map((kind) =>
        button(
          `To ${kind}…`,
          async () => (await askToAdd(kind, { sound_ids: ids })) && library.reload(),
        ),
      ),
      KINDS.map((kind) => takeOut(kind, ids)),
      button("Credit…", () => credit(library, ids)),
      button("Clean…", () => askToClean(library, ids)),
      button("Delete…", () => remove(library, ids), { kind: "danger" }),
    );
  });
  return bar;
}

/** @param {Library} library @param {number[]} ids */
function credit(library, ids) {
  const { inputs, fields } = creditInputs(null);
  const hint = h("p", { class: "muted" }, "What is left empty stays as it is.");
  return ask(`Credit ${count(ids.length, "sound")}`, [...fields, hint], "Save", async () => {
    const given = Object.entries(inputs).filter(([, input]) => input.value.trim());
    const changes = Object.fromEntries(given.map(([key, input]) => [key, input.value.trim()]));
    for (const id of ids) await send("PATCH", `sounds/${id}`, changes);
    await library.reload();
  });
}

/** @param {Library} library @param {number[]} ids */
function remove(library, ids) {
  const left = [...ids];
  const hint = h("p", { class: "muted" }, "Their units go too, from every corpus. Syntheses stay.");

  async function run() {
    try {
      for (; left.length; left.shift()) {
        await send("DELETE", `sounds/${left[0]}`);
        if (selectedUnit.now?.sound_id === left[0]) await selectUnit(null);
      }
    } finally {
      await library.reload();
    }
  }

  return ask(`Delete ${count(ids.length, "sound")}?`, [hint], "Delete", run, { danger: true });
}
