/** Passing messages, and the place where every uncaught failure is told. */

import { ProblemError, isAbort } from "../api/client.js";
import { button, iconButton } from "./controls.js";
import { div, h } from "./dom.js";
import { signInOffer } from "./sign_in.js";

const MOST_SHOWN = 4;
const SHOWN_MS = { status: 6000, alert: 15000 };
const shelf = div("toasts");

/** @param {string} text @param {{label: string, run: () => unknown}} [action] */
export function toast(text, action) {
  const offer =
    action &&
    button(action.label, () => {
      shown.remove();
      return action.run();
    });
  const shown = show("status", div("text", text), offer);
}

/** @param {unknown} error */
export function toastFailure(error) {
  const title = error instanceof ProblemError ? error.problem.title : "Something went wrong";
  const text = error instanceof Error ? error.message : String(error);
  show("alert", div("text", h("strong", {}, title), h("p", {}, text)), signInOffer(error));
}

/** So a handler need not catch what it cannot mend. Only bugs also reach the console. */
export function reportFailures() {
  document.body.append(shelf);
  addEventListener("unhandledrejection", (event) => {
    if (isAbort(event.reason) || event.reason instanceof ProblemError) event.preventDefault();
    if (!isAbort(event.reason)) toastFailure(event.reason);
  });
}

/** @param {"status" | "alert"} role @param {...import("./dom.js").Child} content */
function show(role, ...content) {
  const dismiss = iconButton("close", "Dismiss", () => item.remove());
  const item = h("div", { class: "toast", role }, content, dismiss);
  for (const other of [...shelf.children].reverse().filter(makesWay)) other.remove();
  shelf.append(item);
  setTimeout(() => item.remove(), SHOWN_MS[role]);
  return item;

  /** @param {Element} other @param {number} age */
  function makesWay(other, age) {
    return age >= MOST_SHOWN - 1 || other.textContent === item.textContent;
  }
}
