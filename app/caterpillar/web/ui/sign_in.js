/** The dialog that takes a token, and the button that opens it. */

import { isSignedOut } from "../api/client.js";
import { signIn } from "../api/session.js";
import { button, field } from "./controls.js";
import { ask } from "./dialogs.js";
import { h } from "./dom.js";

/** @returns {HTMLButtonElement} */
export const signInButton = () => button("Sign in", askForToken, { kind: "primary" });

/** The button, if signing in would mend this failure. @param {unknown} error */
export const signInOffer = (error) => isSignedOut(error) && signInButton();

function askForToken() {
  const token = h("input", { type: "password", required: true, placeholder: "caterpillar_…" });
  const command = h("code", {}, "caterpillar token create");
  const hint = h("p", { class: "muted" }, "An admin of this server makes one with ", command, ".");
  return ask("Sign in", [field("Token", token), hint], "Sign in", () => signIn(token.value.trim()));
}
