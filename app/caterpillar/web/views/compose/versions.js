/** The tree of a target's versions. */

import { getAll, send } from "../../api/client.js";
import { iconButton, section } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { number, whole } from "../../ui/format.js";
import { latestOnly } from "../../ui/timing.js";
import { differences } from "./marks.js";
import { DELETED, FREE } from "./model.js";
import { describeChanges, settingsOf } from "./recipes.js";

/** @import { Synthesis } from "../../api/types.js" */
/** @import { Composition } from "./model.js" */

const DEEPEST_INDENT = 6;

/** @param {Composition} model */
export function versions(model) {
  const list = div("choices");
  const node = section("Versions", [span("muted", "total cost")], list);
  const nextList = latestOnly(model.signal);
  /** @type {Synthesis[]} */
  let known = [];

  async function load() {
    const [{ target, version }, signal] = [model.scene.now, nextList()];
    const query = target === FREE ? { is_free: true } : { target_id: target.id };
    const isListed = target === FREE || typeof target.id === "number";
    /** @type {Synthesis[]} */
    const all = isListed ? await getAll("syntheses", query, signal) : [];
    known = target === DELETED && version ? [version.report] : all;
    known = known.filter(({ status }) => status === "succeeded");
    node.hidden = !known.length;
    fill(list, branches(known).map(row));
    const shown = list.querySelector("[aria-pressed=true]");
    if (shown instanceof HTMLElement) reveal(node, shown);
  }

  /** @param {{synthesis: Synthesis, parent?: Synthesis, depth: number}} entry */
  function row({ synthesis, parent, depth }) {
    const { id, total_cost, created_at } = synthesis;
    const isShown = id === model.scene.now.version?.report.id;
    const what = describe(synthesis, parent);
    const origin = parent ? `From version ${parent.id}: ` : "";
    const open = h(
      "button",
      {
        class: `quiet choice ${parent ? "revision" : ""}`,
        title: `${origin}${what}\n${new Date(created_at).toLocaleString()}`,
        "aria-label": `Version ${id}: ${what}`,
        "aria-pressed": isShown,
        "data-key": id,
        onclick: () => isShown || model.open(id),
      },
      h("strong", {}, String(id)),
      span("clip spacer", what),
      span("readout", number(total_cost)),
    );
    open.style.marginLeft = `${12 * Math.min(depth, DEEPEST_INDENT)}px`;
    return div(
      "row",
      open,
      iconButton("close", `Delete version ${id}`, () => remove(synthesis)),
    );
  }

  /** @param {Synthesis} synthesis */
  async function remove({ id, parent_id }) {
    const warning = h("p", { class: "muted" }, "Its audio goes too. Its revisions stay.");
    const run = () => send("DELETE", `syntheses/${id}`);
    const answer = await ask(`Delete version ${id}?`, [warning], "Delete", run, { danger: true });
    if (answer === undefined) return;
    const { target, version } = model.scene.now;
    if (id !== version?.report.id) return load();
    const next = parent_id ?? known.findLast((other) => other.id !== id)?.id;
    if (next) await model.open(next);
    else model.chooseTarget(target);
  }

  node.hidden = true;
  for (const value of [model.scene, model.madeAside]) value.watch(load);
  return node;
}

/** In reading order: each version is followed by its revisions. @param {Synthesis[]} all */
function branches(all) {
  const ids = new Set(all.map(({ id }) => id));
  /** @param {Synthesis | undefined} parent */
  const childrenOf = (parent) =>
    all.filter(({ parent_id }) => (parent ? parent_id === parent.id : !ids.has(parent_id ?? 0)));
  /** @type {{synthesis: Synthesis, parent?: Synthesis, depth: number}[]} */
  const rows = [];
  /** The newest child carries the line on, and earlier ones stand aside. @param {Synthesis} synthesis @param {Synthesis | undefined} parent @param {number} depth */
  function add(synthesis, parent, depth) {
    rows.push({ synthesis, parent, depth });
    const children = childrenOf(synthesis);
    for (const child of children) add(child, synthesis, depth + Number(child !== children.at(-1)));
  }
  for (const root of childrenOf(undefined)) add(root, undefined, 0);
  return rows;
}

/** @param {Synthesis} synthesis @param {Synthesis} [parent] */
function describe({ preset, recipe }, parent) {
  if (!parent) return `${preset} from ${recipe.corpus}`;
  const { lock, force, ban } = recipe.constraints;
  const changes = [
    ...describeChanges(settingsOf(parent.recipe), settingsOf(recipe)),
    ...differences(new Set(parent.recipe.constraints.ban), new Set(ban), "banned", "allowed again"),
    force.length && `${whole(force.length)} swapped`,
    lock.length && `${whole(lock.length)} locked`,
  ];
  return changes.filter(Boolean).join(", ") || "rendered again";
}

/** Unlike scrollIntoView, it moves nothing else. @param {HTMLElement} box @param {HTMLElement} item */
function reveal(box, item) {
  const [outer, inner] = [box, item].map((element) => element.getBoundingClientRect());
  box.scrollTop += Math.max(inner.bottom + 8 - outer.bottom, Math.min(inner.top - outer.top, 0));
}
