/** What a model's counts say. */

import { section } from "../../ui/controls.js";
import { div, h } from "../../ui/dom.js";
import { noteName, number } from "../../ui/format.js";
import { answers, bars, table } from "./parts.js";

/** @import { Asked } from "./parts.js" */
/** @typedef {{symbols: string[], count: number}} Run */
/** @typedef {{order: number, total: number, distinct: number, branching: number, commonest: Run[]}} Order */

/** @param {Run[]} runs */
const runBars = (runs) => bars(runs.map(({ symbols, count }) => [symbols.join(" "), count]));

/** @param {string} title @param {Node} body */
const titled = (title, body) => div("stack", h("h3", {}, title), body);

/** @param {Asked} asked */
export function statistics(asked) {
  const { node, ask } = answers(asked, "statistics", (found) => {
    /** @type {Order[]} */
    const orders = found.orders;
    /** @type {number[] | null} */
    const pitches = found.pitch_classes;
    const { exponent, r_squared } = found.zipf;
    const longest = orders[orders.length - 1];
    const rows = orders.map((one) => [one.order, one.total, one.distinct, one.branching]);
    const zipf = `Counts fall with rank to the power ${number(exponent)} (R² ${number(r_squared, 2)}). Zipf’s law has −1.`;
    return [
      div(
        "columns",
        titled(
          "Runs",
          div(
            "stack",
            table(["Order", "All", "Different", "Branching"], rows),
            exponent !== null && h("p", { class: "muted" }, zipf),
          ),
        ),
        titled("Commonest symbols", runBars(orders[0].commonest)),
        longest.order > 1 &&
          titled(`Commonest runs of ${longest.order}`, runBars(longest.commonest)),
        pitches &&
          titled(
            "Pitch classes",
            bars(pitches.map((count, key) => [noteName(60 + key).slice(0, -1), count])),
          ),
      ),
    ];
  });
  ask({ limit: 12 });
  const card = section("Statistics", [], node);
  card.classList.add("wide");
  return card;
}
