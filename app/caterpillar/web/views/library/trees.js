/** The trees of corpora and of categories. One with several parents stands under each. */

import { iconButton, section } from "../../ui/controls.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { count, duration, whole } from "../../ui/format.js";
import { editGroup } from "./group_dialogs.js";

/** @import { Kind } from "../../api/groups.js" */
/** @import { Group } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

/** @param {Library} library @param {Kind} kind */
export function tree(library, kind) {
  const { groups, state, signal } = library;
  const list = h("ul", { class: "tree" });
  /** @type {Map<string, boolean>} What the user has folded or unfolded. */
  const unfolded = new Map();
  /** @type {Map<string, Group>} */
  let byName = new Map();

  /** @param {Group} group @returns {Group[]} */
  const childrenOf = (group) => group.children.flatMap((name) => byName.get(name) ?? []);
  /** @param {Group} group @returns {boolean} */
  const leadsToChosen = (group) =>
    childrenOf(group).some((child) => child.name === state.get(kind) || leadsToChosen(child));

  /** @param {Group} group @param {string} trail @returns {HTMLElement} */
  function branch(group, trail) {
    const { name } = group;
    const [children, key] = [childrenOf(group), `${trail}/${group.id}`];
    const isOpen = unfolded.get(name) ?? (kind === "corpus" || leadsToChosen(group));
    const fold = iconButton("chevron", `Children of ${name}`, () => {
      unfolded.set(name, !isOpen);
      show();
    });
    fold.ariaExpanded = String(isOpen);
    fold.dataset.key = `fold${key}`;
    fold.disabled = !children.length;
    const sizes = [count(group.sound_count, "sound"), count(group.unit_count, "unit")];
    const choose = h(
      "button",
      {
        class: `quiet choice ${group.unit_count ? "" : "unused"}`,
        title: [name, group.description, `${sizes.join(", ")}, ${duration(group.duration)}`]
          .filter(Boolean)
          .join("\n"),
        "aria-pressed": state.get(kind) === name,
        "data-key": key,
        onclick: () => library.choose(kind, state.get(kind) === name ? null : name),
      },
      span("clip spacer", name),
      group.unit_count > 0 &&
        [group.sound_count, group.unit_count].map((size) => span("tally", whole(size))),
    );
    const edit = iconButton("edit", `Edit ${name}`, () => editGroup(library, kind, group));
    edit.classList.add("edit");
    const below = isOpen && children.map((child) => branch(child, key));
    return h("li", {}, div("node", fold, choose, edit), below && h("ul", {}, below));
  }

  function show() {
    byName = new Map(groups.now[kind].map((group) => [group.name, group]));
    const roots = groups.now[kind].filter(({ parents }) => !parents.length);
    fill(
      list,
      roots.map((group) => branch(group, "")),
    );
  }

  groups.watch(show, signal);
  const actions = [
    kind === "corpus" && [span("tally", "sounds"), span("tally", "units")],
    iconButton("plus", `New ${kind}`, () => editGroup(library, kind, null)),
  ];
  return section(kind === "corpus" ? "Corpora" : "Categories", actions.flat(), list);
}
