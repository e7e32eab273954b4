/** The files that are being added. They go on while the user is in another view. */

import { ProblemError, send } from "../../api/client.js";
import { follow } from "../../api/jobs.js";
import { sources } from "../../audio/sources.js";
import { Value } from "../../ui/value.js";
import { alignWaiting, aligning } from "./phones.js";

/** @import { SoundAdded } from "../../api/types.js" */
/** @import { SoundFile } from "./files.js" */

/**
 * @typedef {object} Upload
 * @property {string} name
 * @property {string} corpus
 * @property {"waiting" | "sending" | "queued" | "analysing" | "done" | "failed"} stage
 * @property {number} progress
 * @property {string} note Why it failed, or the warnings about it.
 * @property {number} [jobId]
 * @property {() => Promise<SoundAdded>} start
 */

const SENT_AT_ONCE = 2;
let senders = 0;
/** Corpora with new transcripts. They wait for the last file, since the model learns from all. */
const awaitingPhones = new Set();

/** Replaced whenever one of them changes. */
export const uploads = new Value(/** @type {{items: Upload[]}} */ ({ items: [] }));

/** @param {Upload} upload */
export const isOver = ({ stage }) => stage === "done" || stage === "failed";

addEventListener("beforeunload", (event) => {
  if (senders || awaitingPhones.size) event.preventDefault();
});

/**
 * @param {SoundFile[]} sounds
 * @param {{corpus: string, segment: string, cleaning: object, foldersAreCategories: boolean}} how
 */
export function addFiles(sounds, { corpus, segment, cleaning, foldersAreCategories }) {
  /** @param {SoundFile} sound */
  async function start({ file, name, sidecars }) {
    // Otherwise a file that has gone since it was chosen would look like a lost connection.
    await file
      .slice(0, 1)
      .arrayBuffer()
      .catch(() => {
        throw new ProblemError({
          title: "Unreadable",
          detail: "The browser cannot read the file.",
        });
      });
    const form = new FormData();
    const fields = { file, name, corpus, segment, ...cleaning, ...sidecars };
    for (const [key, value] of Object.entries(fields)) {
      if (value) form.append(key, value);
    }
    const folders = foldersAreCategories ? name.split("/").slice(0, -1) : [];
    for (const folder of folders.filter((item) => item.trim())) form.append("category", folder);
    return send("POST", "sounds", form);
  }
  enqueue(sounds.map((sound) => ({ name: sound.name, corpus, start: () => start(sound) })));
}

export async function addDemoSounds() {
  /** @type {{items: SoundAdded[]}} */
  const { items } = await send("POST", "sounds/demo", { corpus: "demo" });
  enqueue(
    items.map((added) => ({ name: added.sound.name, corpus: "demo", start: async () => added })),
  );
}

export function retryFailed() {
  const { items } = uploads.now;
  uploads.set({ items: items.filter(({ stage }) => stage !== "failed") });
  enqueue(items.filter(({ stage }) => stage === "failed"));
}

/** Drops the files that have not been sent, and cancels the analyses that have not begun. */
export async function stopUploads() {
  const items = uploads.now.items.filter(({ stage }) => stage !== "waiting");
  uploads.set({ items });
  for (const upload of items.toReversed()) {
    if (upload.stage === "queued") await send("POST", `jobs/${upload.jobId}/cancel`);
  }
}

/** @param {Pick<Upload, "name" | "corpus" | "start">[]} added */
function enqueue(added) {
  /** @type {Upload[]} */
  const fresh = added.map((item) => ({ ...item, stage: "waiting", progress: 0, note: "" }));
  if (!aligning.now.isBusy) aligning.set({ isBusy: false, lines: [] });
  uploads.set({ items: [...uploads.now.items, ...fresh] });
  for (let free = SENT_AT_ONCE - senders; free > 0; free--) sendWaiting();
}

async function sendWaiting() {
  senders++;
  for (let next; (next = uploads.now.items.find(({ stage }) => stage === "waiting"));) {
    const upload = next;
    /** @param {Error} error */
    const fail = (error) => change(upload, { stage: "failed", progress: 1, note: error.message });
    change(upload, { stage: "sending" });
    await upload.start().then((added) => void analyse(upload, added).catch(fail), fail);
  }
  senders--;
}

/** @param {Upload} upload @param {SoundAdded} added */
async function analyse(upload, { sound, job, warnings }) {
  const result =
    job &&
    (await follow(job, ({ id, status, progress }) =>
      change(upload, { jobId: id, progress, stage: status === "queued" ? "queued" : "analysing" }),
    ));
  if (result?.awaits_phones) awaitingPhones.add(upload.corpus);
  sources.forget(sound.id); // Adding it again may have cleaned it.
  change(upload, { stage: "done", progress: 1, note: (result?.warnings ?? warnings).join(" ") });
}

/** @param {Upload} upload @param {Partial<Upload>} changes */
function change(upload, changes) {
  Object.assign(upload, changes);
  uploads.set({ ...uploads.now });
  if (awaitingPhones.size && uploads.now.items.every(isOver)) alignTranscripts();
}

async function alignTranscripts() {
  const corpora = [...awaitingPhones];
  awaitingPhones.clear();
  for (const corpus of corpora) await alignWaiting(corpus);
}
