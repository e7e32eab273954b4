/** The library: adding sounds, and arranging them in corpora and categories. */

import { get, isNotFound } from "../../api/client.js";
import { loadGroups } from "../../api/groups.js";
import { mayContribute, session } from "../../api/session.js";
import { link, linkBack } from "../../shell/router.js";
import { button, emptyState, select } from "../../ui/controls.js";
import { div, fill, h } from "../../ui/dom.js";
import { onKeys } from "../../ui/keys.js";
import { signInButton } from "../../ui/sign_in.js";
import { debounced } from "../../ui/timing.js";
import { acceptFiles, uploadStrip } from "./adding.js";
import { detail } from "./detail.js";
import { Library } from "./model.js";
import { phonesButton } from "./phones.js";
import { sharingActions } from "./sharing.js";
import { soundTable } from "./table.js";
import { tickedBar } from "./ticked.js";
import { tree } from "./trees.js";
import { addDemoSounds, isOver, uploads } from "./uploads.js";

/** @import { View } from "../../shell/router.js" */

const REFRESH_MS = 1500;
const STATUSES = [
  { value: "", label: "Any state" },
  { value: "ready", label: "Ready" },
  { value: "analysing", label: "Analysing" },
  { value: "failed", label: "Failed" },
];

/** @param {View} view */
export async function mount(view) {
  const { root, state, signal } = view;
  const endedBefore = countEnded();
  const library = new Library(view, await loadGroups(signal));
  const choosers = acceptFiles(library);
  await Promise.all([library.list(), openLinked(library)]);
  library.opened.watch((sound) => state.set({ sound: sound?.id }));

  const greeting = mayContribute() ? welcome(choosers) : nothingShared();
  const bars = [toolbar(library, choosers), uploadStrip(signal)];
  const trees = div("panel trees", tree(library, "corpus"), tree(library, "category"));
  const list = div("work", bars, soundTable(library), tickedBar(library));
  const content = div("view", trees, div("view", list, detail(library)));

  function greetIfEmpty() {
    const isSearching = Object.values(library.search()).some(Boolean);
    const hasAnything = library.sounds.now.length || library.groups.now.corpus.length;
    const shown = isSearching || hasAnything || uploads.now.items.length ? content : greeting;
    if (!root.contains(shown)) fill(root, shown);
  }

  for (const value of [library.sounds, library.groups, uploads]) value.watch(greetIfEmpty, signal);
  keepFresh(library, endedBefore);
}

const countEnded = () => uploads.now.items.filter(isOver).length;

/** @param {Library} library */
async function openLinked({ state, opened, signal }) {
  const [id] = state.numbers("sound");
  try {
    if (id) opened.set(await get(`sounds/${id}`, {}, signal));
  } catch (error) {
    if (!isNotFound(error)) throw error;
  }
}

/**
 * Reloads while sounds are being added, from here or from elsewhere.
 * @param {Library} library @param {number} seen How many uploads had ended at the last load.
 */
async function keepFresh(library, seen) {
  const { sounds, signal } = library;
  for (let loaded = 0; !signal.aborted;) {
    await new Promise((resolve) => setTimeout(resolve, REFRESH_MS / 6));
    const isDue = performance.now() - loaded > REFRESH_MS;
    const hasEnded = countEnded() !== seen && (isDue || uploads.now.items.every(isOver));
    if (hasEnded || (isDue && sounds.now.some(({ status }) => status === "analysing"))) {
      seen = countEnded();
      // A reload that the user's own has overtaken, or that finds no server, is made up for later.
      await library.reload().catch(() => (seen = -1));
      loaded = performance.now();
    }
  }
}

/** @param {Library} library @param {ReturnType<typeof acceptFiles>} choosers */
function toolbar(library, { chooseFiles, chooseFolder }) {
  const { state, signal } = library;
  const search = h("input", {
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search by name",
  });
  const onMap = h("a", { class: "button" }, "On the map");
  const compose = h("a", { class: "button" }, "Compose with it");
  /** @param {string} key @param {string} value */
  const narrow = (key, value) => {
    state.set({ [key]: value || null });
    return library.list();
  };
  search.value = state.get("search") ?? "";
  search.oninput = debounced(() => narrow("search", search.value), 150, signal);
  library.groups.watch(() => {
    const { corpus } = library.search();
    Object.assign(onMap, { hidden: !corpus, href: link("map", { corpus }) });
    Object.assign(compose, { hidden: !corpus, href: linkBack("compose", { corpus }) });
  });
  onKeys({ "/": () => search.focus(), a: chooseFiles }, signal);
  return div(
    "toolbar",
    search,
    select("State", STATUSES, state.get("status") ?? "", (status) => narrow("status", status)),
    onMap,
    compose,
    phonesButton(library),
    sharingActions(library),
    div("spacer"),
    mayContribute() && [
      button("Add a folder", chooseFolder),
      button("Add files", chooseFiles, { icon: "plus", kind: "primary" }),
    ],
  );
}

function nothingShared() {
  return session.now.account
    ? emptyState("Nothing is shared with you yet")
    : emptyState("Nothing here is public", div("row", signInButton()));
}

/** @param {ReturnType<typeof acceptFiles>} choosers */
function welcome({ chooseFiles, chooseFolder }) {
  const node = emptyState(
    "Start with some sounds",
    h(
      "p",
      {},
      "Drop files or folders here. Caterpillar cuts them into units and lays those out on a map, ",
      "where you can play them and build new sounds from them.",
    ),
    div(
      "row",
      button("Add the demo sounds", addDemoSounds, { kind: "primary" }),
      button("Add files", chooseFiles),
      button("Add a folder", chooseFolder),
    ),
    h("p", {}, "Or in a terminal: ", h("code", {}, "caterpillar add FOLDER --corpus NAME")),
  );
  node.prepend(h("img", { src: "web/icon.svg", alt: "", width: 64, height: 64 }));
  return node;
}
