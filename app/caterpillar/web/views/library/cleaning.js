/** Takes a room or a backing track out of sounds, and marks their noise. */

import { send } from "../../api/client.js";
import { follow } from "../../api/jobs.js";
import { sources } from "../../audio/sources.js";
import { checkbox, field, select } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, h } from "../../ui/dom.js";
import { count } from "../../ui/format.js";
import { toast } from "../../ui/toasts.js";

/** @import { Sound } from "../../api/types.js" */
/** @import { Library } from "./model.js" */

const METHODS = [
  { value: "", label: "Leave it", done: "" },
  { value: "wpe", label: "Reduce it (for speech)", done: "dereverberated" },
  { value: "focus", label: "Focus blindly (often harms)", done: "focused" },
];

/** `value()` has the form fields of the sounds API; those not asked for are empty. */
export function cleaningInputs() {
  const method = select("Reverberation", METHODS, "", () => {});
  const backing = h("input", { type: "file" });
  const region = h("input", { type: "text", placeholder: "such as 0-1.5, or none" });
  return {
    fields: [
      div("pair", field("Reverberation", method), field("Seconds of noise alone", region)),
      field("Backing track to cancel", backing),
    ],
    value: () => ({
      dereverb: method.value,
      backing: backing.files?.[0] ?? "",
      noise_region: region.value.trim(),
    }),
  };
}

/** What has been done to a sound, in words. @param {Sound} sound */
export function cleaningOf({ cleaning, noise_region }) {
  const steps = (cleaning?.split("+") ?? []).map(
    (step) => METHODS.find(({ value }) => value === step)?.done ?? "backing track cancelled",
  );
  return [...steps, ...(noise_region ? [`noise at ${noise_region.join("–")} s`] : [])].join(" · ");
}

/** @param {Library} library @param {number[]} ids */
export function askToClean(library, ids) {
  const { fields, value } = cleaningInputs();
  const restore = checkbox("Go back to the original first");
  const hint = h("p", { class: "muted" }, "The cleaned audio is played. The original is kept.");
  const bar = h("progress", { "aria-label": "Progress of cleaning", hidden: true });

  async function run() {
    const asked = Object.entries({ ...value(), restore: String(restore.input.checked) });
    const form = new FormData();
    for (const [key, item] of asked) if (item) form.append(key, item);
    Object.assign(bar, { hidden: false, value: 0 });
    try {
      for (const [done, id] of ids.entries()) {
        const { job } = await send("POST", `sounds/${id}/cleaning`, form);
        const result =
          job && (await follow(job, ({ progress }) => (bar.value = (done + progress) / ids.length)));
        sources.forget(id);
        for (const warning of result?.warnings ?? []) toast(warning);
      }
    } finally {
      bar.hidden = true;
      await library.reload();
    }
  }

  return ask(`Clean ${count(ids.length, "sound")}`, [...fields, restore.node, hint, bar], "Clean", run);
}
