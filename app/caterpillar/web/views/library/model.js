/** What the parts of the library share. */

import { get } from "../../api/client.js";
import { expressionOf, loadGroups } from "../../api/groups.js";
import { latestOnly } from "../../ui/timing.js";
import { Value } from "../../ui/value.js";

/** @import { Groups, Kind } from "../../api/groups.js" */
/** @import { Sound } from "../../api/types.js" */
/** @import { View } from "../../shell/router.js" */

const PAGE = 200;
const LARGEST_PAGE = 10_000;

export class Library {
  /** The sounds that are listed. */
  sounds = new Value(/** @type {Sound[]} */ ([]));
  /** @type {string | null} Leads to those that are not listed yet. */
  cursor = null;
  ticked = new Value(/** @type {Set<number>} */ (new Set()));
  /** The sound in the side panel. */
  opened = new Value(/** @type {Sound | null} */ (null));
  #nextPage;

  /** @param {View} view @param {Groups} groups */
  constructor({ root, state, signal }, groups) {
    this.root = root;
    this.state = state;
    this.signal = signal;
    this.groups = new Value(groups);
    this.#nextPage = latestOnly(signal);
  }

  /** The query for the sounds that the URL asks for. */
  search() {
    const { state } = this;
    const category = state.get("category");
    return {
      corpus: state.get("corpus") || (category ? expressionOf("category", category) : null),
      name_contains: state.get("search") || null,
      status: state.get("status") || null,
    };
  }

  /** Shows the sounds of one corpus or category, or all. @param {Kind} kind @param {string | null} name */
  choose(kind, name) {
    this.state.set({ corpus: null, category: null, [kind]: name });
    this.groups.set({ ...this.groups.now });
    return this.list();
  }

  /** Lists the first page, or adds the page at a cursor. @param {string | null} cursor */
  async list(cursor = null, limit = PAGE) {
    const page = await get("sounds", { ...this.search(), limit, cursor }, this.#nextPage());
    this.cursor = page.next_cursor;
    this.sounds.set([...(cursor ? this.sounds.now : []), ...page.items]);
    const listed = this.sounds.now.map(({ id }) => id);
    this.ticked.set(new Set(listed.filter((id) => this.ticked.now.has(id))));
  }

  /** Reads everything that is shown again. */
  async reload() {
    const limit = Math.min(Math.max(this.sounds.now.length, PAGE), LARGEST_PAGE);
    const [groups] = await Promise.all([loadGroups(this.signal), this.list(null, limit)]);
    this.groups.set(groups);
    // An unchanged sound is left alone, so that what is being typed about it stays.
    const opened = this.opened.now;
    const fresh = this.sounds.now.find(({ id }) => id === opened?.id) ?? null;
    if (JSON.stringify(fresh) !== JSON.stringify(opened)) this.opened.set(fresh);
  }
}
