/** Who may read a corpus, and its bundle. */

import { get, getAll, send, url } from "../../api/client.js";
import { mayContribute, session } from "../../api/session.js";
import { button, checkbox, segmented } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h } from "../../ui/dom.js";
import { Value } from "../../ui/value.js";

/** @import { Group } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

const CHOICES = [
  { value: "private", label: "Private" },
  { value: "shared", label: "Named accounts" },
  { value: "public", label: "Public" },
];
/** @type {Record<string, string>} */
const MEANINGS = {
  private: "Only its owner and admins see it.",
  shared: "Those ticked can hear and download all of its sounds, and the corpora under it.",
  public:
    "Anyone who reaches this server can hear and download all of its sounds, " +
    "and the corpora under it, without signing in.",
};

/** For the corpus that is listed. @param {Library} library */
export function sharingActions(library) {
  const node = div("row");
  library.groups.watch((groups) => {
    const corpus = groups.corpus.find(({ name }) => name === library.state.get("corpus"));
    node.hidden = !corpus;
    if (!corpus) return;
    const mayShare = session.now.has_accounts && mayContribute() && corpus.is_yours;
    const href = url(`corpora/${corpus.id}/bundle`);
    fill(
      node,
      mayShare && button("Share…", () => share(library, corpus)),
      h("a", { class: "button", href, download: "" }, "Download bundle"),
    );
  }, library.signal);
  return node;
}

/** @param {Library} library @param {Group} corpus */
async function share(library, corpus) {
  const path = `corpora/${corpus.id}/sharing`;
  const [sharing, accounts] = await Promise.all([
    get(path, {}, library.signal),
    getAll("accounts", {}, library.signal),
  ]);
  const others = accounts
    .filter(({ name }) => name !== corpus.owner)
    .sort((a, b) => a.name.localeCompare(b.name))
    .map(({ name }) => ({ name, ...checkbox(name, sharing.accounts.includes(name)) }));
  const choice = new Value(
    /** @type {string} */ (
      sharing.public ? "public" : sharing.accounts.length ? "shared" : "private"
    ),
  );
  const meaning = h("p", { class: "muted" });
  const ticks = div("", others.length ? others.map(({ node }) => node) : "No other account exists.");
  choice.watch((now) => {
    meaning.textContent = MEANINGS[now];
    ticks.hidden = now !== "shared";
  });
  const above = sharing.shared_through.join(", ");
  const inherited = above && h("p", {}, `Whoever may read ${above} reads it too, in any case.`);

  async function save() {
    // Named accounts outlast a spell of being public.
    const named = choice.now === "private" ? [] : others.filter(({ input }) => input.checked);
    const body = { public: choice.now === "public", accounts: named.map(({ name }) => name) };
    await send("PUT", path, body);
    await library.reload();
  }

  const body = [segmented("Who may read it", CHOICES, choice), meaning, ticks, inherited];
  await ask(`Share “${corpus.name}”`, body, "Save", save);
}
