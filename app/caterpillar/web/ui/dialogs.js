/** Modal dialogs. */

import { ProblemError } from "../api/client.js";
import { button } from "./controls.js";
import { div, fill, h } from "./dom.js";
import { signInOffer } from "./sign_in.js";

/** @import { Child } from "./dom.js" */

/** Shows a dialog, which leaves the page when it closes. @param {string} title @param {...Child} body */
export function openDialog(title, ...body) {
  const dialog = h("dialog", { "aria-label": title }, h("h2", {}, title), ...body);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * A form whose `run` does the work. If the server refuses, the form stays open and says why.
 * @template T
 * @param {string} title
 * @param {Child[]} body
 * @param {string} verb
 * @param {() => T | Promise<T>} run
 * @param {{danger?: boolean, aside?: Child}} [look] `aside` stands apart from the buttons.
 * @returns {Promise<T | undefined>} Undefined if the user cancels.
 */
export function ask(title, body, verb, run, look = {}) {
  const refusal = h("p", { class: "failure", role: "alert" });
  const submit = h("button", { type: "submit", class: look.danger ? "danger" : "primary" }, verb);
  const cancel = button("Cancel", () => dialog.close());
  const buttons = div("row", look.aside, div("spacer"), cancel, submit);
  const form = h("form", { class: "stack" }, body, refusal, buttons);
  const dialog = openDialog(title, form);
  return new Promise((resolve) => {
    /** @type {Promise<T | undefined>} */
    let outcome = Promise.resolve(undefined);
    // Closing does not stop a request that is under way, so the caller waits for it too.
    dialog.addEventListener("close", () => resolve(outcome));
    form.onsubmit = (event) => {
      event.preventDefault();
      outcome = attempt();
    };
  });

  async function attempt() {
    submit.disabled = true;
    try {
      const result = await run();
      dialog.close();
      return result;
    } catch (error) {
      if (!(error instanceof ProblemError && dialog.open)) throw error;
      fill(refusal, error.message, " ", signInOffer(error));
      return undefined;
    } finally {
      submit.disabled = false;
    }
  }
}
