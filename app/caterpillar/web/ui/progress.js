/** Shows one job as it runs. */

import { send } from "../api/client.js";
import { follow } from "../api/jobs.js";
import { iconButton } from "./controls.js";
import { div, fill, h, span } from "./dom.js";

/**
 * Fills `place` with a bar until the job ends, and gives the job's result.
 * @param {HTMLElement} place @param {import("../api/types.js").Job} job
 */
export async function showProgress(place, job) {
  const bar = h("progress", { "aria-label": "Progress", value: 0 });
  const step = span("muted clip");
  const cancel = iconButton("close", "Cancel the work", () =>
    send("POST", `jobs/${job.id}/cancel`),
  );
  const row = div("row", bar, step, cancel);
  fill(place, row);
  try {
    return await follow(job, ({ progress, message, status }) => {
      bar.value = progress;
      step.textContent = status === "queued" ? "Waiting for a worker" : message;
    });
  } finally {
    row.remove();
  }
}
