/** The small displays that the cards of a model are made of. */

import { ProblemError, get, isAbort } from "../../api/client.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { number, whole } from "../../ui/format.js";
import { latestOnly } from "../../ui/timing.js";

/** @import { Query } from "../../api/client.js" */
/** @import { Model } from "../../api/types.js" */
/** @import { Child } from "../../ui/dom.js" */
/** @typedef {{model: Model, signal: AbortSignal}} Asked */

/** @param {unknown} value */
export function shown(value) {
  if (Array.isArray(value)) return value.join(" ");
  if (typeof value !== "number") return String(value ?? "–");
  return Number.isInteger(value) ? whole(value) : number(value);
}

/** @param {number} share */
export const percent = (share) => `${number(100 * share, 2)}%`;

/** @param {string[][]} pairs */
export const facts = (pairs) =>
  h(
    "dl",
    {},
    pairs.map(([name, value]) => div("", h("dt", {}, name), h("dd", {}, value))),
  );

/** @param {string[]} heads @param {unknown[][]} rows */
export function table(heads, rows) {
  const head = h(
    "tr",
    {},
    heads.map((text) => h("th", {}, text)),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell) => h("td", {}, shown(cell))),
    ),
  );
  return h("table", {}, head, body);
}

/** A row for each value, with a bar as long. @param {[string, number][]} rows @param {(value: number) => string} [show] */
export function bars(rows, show = shown) {
  const most = Math.max(...rows.map(([, value]) => value));
  const cells = rows.flatMap(([name, value]) => {
    const bar = div("bar");
    bar.style.width = `${(100 * value) / most}%`;
    return [span("clip", name), bar, span("muted", show(value))];
  });
  return div("bars", cells);
}

/**
 * A place for the answer to a question about the model. Only the latest asking is shown.
 * @param {Asked} asked @param {string} question @param {(answer: any) => (Child | Child[])[]} display
 */
export function answers({ model, signal }, question, display) {
  const [node, next] = [div("stack"), latestOnly(signal)];
  /** @param {Query} [query] */
  async function ask(query) {
    fill(node, span("muted", "Counting…"));
    try {
      const answer = await get(`sequences/${question}`, { model: model.name, ...query }, next());
      fill(node, ...display(answer));
    } catch (error) {
      if (error instanceof ProblemError) fill(node, h("p", { class: "failure" }, error.message));
      else if (!isAbort(error)) throw error;
    }
  }
  return { node, ask };
}
