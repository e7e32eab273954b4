/** Who is signed in. The page reloads when that changes, so nothing of the last account stays. */

import { Value } from "../ui/value.js";
import { ProblemError, get, isSignedOut, request, send, url } from "./client.js";

/** @typedef {{account: string | null, role: string, has_accounts: boolean}} Session */

export const session = new Value(
  /** @type {Session} */ ({ account: null, role: "admin", has_accounts: false }),
);

/** If the server does not answer, the view says so. */
export async function loadSession() {
  session.set(await get("session").catch(() => session.now));
}

/** Whether the caller may add sounds and corpora of their own. */
export const mayContribute = () => ["contributor", "admin"].includes(session.now.role);

/** Trades a token for a cookie. The page does not keep the token. @param {string} token */
export async function signIn(token) {
  const unknown = new ProblemError({
    title: "Not signed in",
    detail: "The server does not know this token.",
    fix: "It may be incomplete, expired or revoked.",
  });
  // A header cannot carry other characters.
  if (!/^[!-~]+$/.test(token)) throw unknown;
  const headers = { Authorization: `Bearer ${token}` };
  await request(url("session"), { method: "POST", headers }).catch((error) => {
    throw isSignedOut(error) ? unknown : error;
  });
  location.reload();
}

/** Goes to the front page, since the URL may name what is now hidden. */
export async function signOut() {
  await send("DELETE", "session");
  history.replaceState(null, "", location.pathname);
  location.reload();
}
