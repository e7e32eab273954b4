/** Making, changing and deleting a corpus or a category. */

import { send } from "../../api/client.js";
import { PLURAL } from "../../api/groups.js";
import { button, checkbox, field, select } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";

/** @import { Kind } from "../../api/groups.js" */
/** @import { Group } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

/** @param {Library} library @param {Kind} kind @param {Group | null} group Null makes a new one. */
export async function editGroup(library, kind, group) {
  const name = h("input", { type: "text", required: true, value: group?.name ?? "" });
  name.disabled = group?.is_builtin ?? false;
  const description = h("input", { type: "text", value: group?.description ?? "" });
  const others = library.groups.now[kind].filter(({ id }) => id !== group?.id);
  const parents = new Set(group?.parents);
  const body = [
    field("Name", name),
    field("Description", description),
    div("field", span("name", "Parents"), parentPicker(parents, others)),
  ];
  const remove =
    group &&
    !group.is_builtin &&
    button(
      "Delete…",
      () => {
        name.closest("dialog")?.close();
        return deleteGroup(library, kind, group);
      },
      { kind: "danger" },
    );

  async function save() {
    const values = { name: name.value, description: description.value, parents: [...parents] };
    const saved = await (group
      ? send("PATCH", `${PLURAL[kind]}/${group.id}`, values)
      : send("POST", PLURAL[kind], values));
    if (group && library.state.get(kind) === group.name) library.state.set({ [kind]: saved.name });
    await library.reload();
  }

  await ask(`${group ? "Edit the" : "New"} ${kind}`, body, "Save", save, { aside: remove });
}

/** @param {Set<string>} parents It is changed in place. @param {Group[]} others */
function parentPicker(parents, others) {
  const node = div("row wrap");
  function show() {
    const offered = others.map(({ name }) => name).filter((name) => !parents.has(name));
    const options = offered.map((value) => ({ value, label: value }));
    const chips = [...parents].map((name) =>
      button(name, () => parents.delete(name) && show(), { icon: "close", title: "Remove" }),
    );
    const first = { value: "", label: "Add a parent…" };
    fill(
      node,
      chips,
      select("Add a parent", [first, ...options], "", (name) => parents.add(name) && show()),
    );
  }
  show();
  return node;
}

/** @param {Library} library @param {Kind} kind @param {Group} group */
function deleteGroup(library, kind, group) {
  const descendants = checkbox("Also delete the descendants that have no other parent");
  const sounds = checkbox("Also delete its sounds, unless another corpus holds any of them");
  const body = [
    h("p", { class: "muted" }, "This cannot be undone. Its sounds and their units stay."),
    group.children.length > 0 && descendants.node,
    kind === "corpus" && sounds.node,
  ];

  async function remove() {
    const also = { descendants: descendants.input.checked, sounds: sounds.input.checked || null };
    const { names } = await send("DELETE", `${PLURAL[kind]}/${group.id}`, undefined, also);
    if (names.includes(library.state.get(kind))) library.state.set({ [kind]: null });
    await library.reload();
  }

  return ask(`Delete the ${kind} “${group.name}”?`, body, "Delete", remove, { danger: true });
}
