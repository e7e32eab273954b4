/** The ways to add sounds, and the strip that shows how that is going. */

import { mayContribute } from "../../api/session.js";
import { link } from "../../shell/router.js";
import { button, checkbox, field, iconButton, suggesting } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { acceptDrops } from "../../ui/drop.js";
import { count, whole } from "../../ui/format.js";
import { segmentPicker } from "../../ui/segment_picker.js";
import { oncePerFrame } from "../../ui/timing.js";
import { toast } from "../../ui/toasts.js";
import { cleaningInputs } from "./cleaning.js";
import { droppedFiles, findSounds } from "./files.js";
import { aligning } from "./phones.js";
import { addFiles, isOver, retryFailed, stopUploads, uploads } from "./uploads.js";

/** @import { Picked } from "./files.js" */
/** @import { Library } from "./model.js" */

const MOST_NOTES = 200;

/** Makes the view a place to drop on, and gives ways to open the file dialogs. @param {Library} library */
export function acceptFiles(library) {
  acceptDrops(library.root, async (dropped) => offer(library, await droppedFiles(dropped)));
  /** @param {boolean} webkitdirectory */
  const chooser = (webkitdirectory) => {
    const input = h("input", { type: "file", multiple: true, webkitdirectory });
    input.onchange = () => {
      const files = [...(input.files ?? [])];
      input.value = "";
      offer(
        library,
        files.map((file) => ({ file, path: file.webkitRelativePath || file.name })),
      );
    };
    return () => input.click();
  };
  return { chooseFiles: chooser(false), chooseFolder: chooser(true) };
}

/** @param {Library} library @param {Picked[]} picked */
async function offer({ groups, state }, picked) {
  if (!mayContribute()) return toast("To add sounds, sign in as a contributor.");
  const { sounds, skipped, folder } = findSounds(picked);
  if (!sounds.length) return toast(`No sound is among ${count(picked.length, "file")}.`);
  const corpus = suggesting(
    groups.now.corpus.map(({ name }) => name),
    { required: true, value: state.get("corpus") || folder || "my sounds" },
  );
  const segment = segmentPicker("");
  const cleaning = cleaningInputs();
  const categories = checkbox("Make a category of each subfolder");
  const withSidecars = sounds.filter(({ sidecars }) => Object.keys(sidecars).length).length;
  const notes = [
    withSidecars && `Labels or a score came with ${count(withSidecars, "sound")}.`,
    skipped.length &&
      `Left out as not sound: ${skipped.slice(0, 3).join(", ")}` +
        (skipped.length > 3 ? ` and ${whole(skipped.length - 3)} more.` : "."),
  ];
  const body = [
    field("Corpus", corpus.nodes),
    segment.node,
    h("details", {}, h("summary", {}, "Noisy recordings"), div("stack", cleaning.fields)),
    sounds.some(({ name }) => name.includes("/")) && categories.node,
    ...notes.map((note) => (note ? h("p", { class: "muted" }, note) : null)),
  ];
  await ask(`Add ${count(sounds.length, "sound")}`, body, "Add", () =>
    addFiles(sounds, {
      corpus: corpus.input.value.trim(),
      segment: segment.value(),
      cleaning: cleaning.value(),
      foldersAreCategories: categories.input.checked,
    }),
  );
}

/** @param {AbortSignal} signal */
export function uploadStrip(signal) {
  const summary = h("strong", { role: "status" });
  const bar = h("progress", { "aria-label": "Progress of adding" });
  const current = span("muted clip spacer");
  const stop = button("Stop", stopUploads);
  const retry = button("Try again", retryFailed);
  const play = h("a", { class: "button primary" }, "Play on the map");
  const dismiss = iconButton("close", "Dismiss", () => uploads.set({ items: [] }));
  const notes = h("ul");
  const head = div("row", summary, bar, current, stop, retry, play, dismiss);
  const node = h("section", { class: "uploads", "aria-label": "Adding" }, head, notes);

  function show() {
    const { items } = uploads.now;
    const [done, failed] = ["done", "failed"].map((stage) =>
      items.filter((item) => item.stage === stage),
    );
    const isBusy = !items.every(isOver);
    node.hidden = !items.length;
    bar.hidden = stop.hidden = !isBusy;
    dismiss.hidden = isBusy;
    retry.hidden = isBusy || !failed.length;
    play.hidden = isBusy || !done.length;
    play.href = link("map", { corpus: done.at(-1)?.corpus });
    bar.value = items.reduce((sum, { progress }) => sum + progress, 0) / (items.length || 1);
    summary.textContent =
      `${whole(done.length)} of ${count(items.length, "sound")} added` +
      (failed.length ? `, ${whole(failed.length)} failed` : "");
    const active = items.find(({ stage }) => stage === "analysing" || stage === "sending");
    current.textContent = active ? `${active.stage} ${active.name}` : "";
    const remarks = [...failed, ...done.filter(({ note }) => note)].slice(0, MOST_NOTES);
    fill(
      notes,
      aligning.now.lines.map((line) => h("li", {}, line)),
      remarks.map(({ name, note, stage }) =>
        h("li", {}, name, " ", span(stage === "failed" ? "failure" : "muted", note)),
      ),
    );
  }

  show();
  for (const value of [uploads, aligning]) value.watch(oncePerFrame(show), signal);
  return node;
}
