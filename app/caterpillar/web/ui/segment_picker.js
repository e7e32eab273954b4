/** Chooses how sounds are cut into units. */

import { field, select } from "./controls.js";
import { div, h } from "./dom.js";

const MODES = [
  { value: "grain", label: "Into grains", example: "length=0.1" },
  { value: "onset", label: "At onsets", example: "parts=yes" },
  { value: "pitch", label: "At changes of pitch", example: "parts=yes" },
  { value: "novelty", label: "At changes of timbre", example: "parts=yes" },
  { value: "silence", label: "At silences", example: "parts=yes" },
  { value: "foreground", label: "Into foreground and room tone", example: "min_pause=0.5" },
  { value: "file", label: "Not at all", example: "parts=yes" },
];
const AUTOMATIC = { value: "", label: "By labels or score, else grains", example: "" };

/** `value()` is a mode with its settings, or "" for the server's choice. @param {string} mode */
export function segmentPicker(mode) {
  const modes = mode ? MODES : [AUTOMATIC, ...MODES];
  const settings = h("input", { type: "text" });
  const choice = select("Cut", modes, mode, offerSettings);

  function offerSettings() {
    const { example } = modes[choice.selectedIndex];
    Object.assign(settings, { value: "", disabled: !example });
    settings.placeholder = example && `such as ${example}`;
  }

  offerSettings();
  return {
    node: div("pair", field("Cut", choice), field("Settings", settings)),
    value: () => [choice.value, settings.value.trim()].filter(Boolean).join(":"),
  };
}
