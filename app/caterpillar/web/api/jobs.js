/** Follows long work. However many jobs there are, one request at a time asks about them. */

import { Value } from "../ui/value.js";
import { ProblemError, get } from "./client.js";

/** @import { Job } from "./types.js" */

const POLL_MS = 250;
const RETRY_MS = 2000;
// Jobs run oldest first, so later ones can wait for their turn to be asked about.
const MOST_ASKED = 100;

/** @type {Set<{job: Job, update: (job: Job) => void}>} */
const followers = new Set();
let polling = false;

/** How many followed jobs have not ended. */
export const activeJobs = new Value(0);

/**
 * The job's result. Throws a ProblemError if it fails or is cancelled.
 * @param {Job} job
 * @param {(job: Job) => void} [onProgress]
 * @returns {Promise<Record<string, any>>}
 */
export function follow(job, onProgress) {
  return new Promise((resolve, reject) => {
    const follower = {
      job,
      /** @param {Job} now */
      update(now) {
        onProgress?.(now);
        if (now.status === "queued" || now.status === "running") return;
        followers.delete(follower);
        const cancelled = { title: "Cancelled", detail: "The work was cancelled." };
        if (now.status === "succeeded") resolve(now.result ?? {});
        else reject(new ProblemError(now.error ?? cancelled));
      },
    };
    followers.add(follower);
    follower.update(job);
    if (!polling) poll();
  });
}

async function poll() {
  polling = true;
  for (let pause = POLL_MS; followers.size;) {
    activeJobs.set(followers.size);
    await new Promise((resolve) => setTimeout(resolve, pause));
    const all = [...followers];
    // The newest is asked about too, since it may have been given priority.
    const asked = all.filter((_, index) => index < MOST_ASKED || index === all.length - 1);
    const query = { id: asked.map(({ job }) => job.id), limit: asked.length };
    // The work goes on while the connection is lost, so keep asking.
    /** @type {{items: Job[]} | null} */
    const page = await get("jobs", query).catch(() => null);
    pause = page ? POLL_MS : RETRY_MS;
    if (!page) continue;
    for (const { job, update } of asked) {
      update(page.items.find(({ id }) => id === job.id) ?? { ...job, status: "cancelled" });
    }
  }
  activeJobs.set(0);
  polling = false;
}
