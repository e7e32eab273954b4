/** The bar at the bottom, which shows the selected unit in every view. */

import { playButton } from "../audio/audition.js";
import { iconButton } from "../ui/controls.js";
import { div, fill, h, span } from "../ui/dom.js";
import { duration, noteName, number } from "../ui/format.js";
import { onKeys } from "../ui/keys.js";
import { latestOnly } from "../ui/timing.js";
import { link, linkBack, route } from "./router.js";
import { selectUnit, selectedUnit, selectionEvents } from "./selection.js";

/** @import { Unit } from "../api/types.js" */

export function unitBar() {
  const bar = h("footer", { "aria-label": "Selected unit" });
  const nextUnit = latestOnly();
  onKeys({ " ": () => bar.querySelector("button")?.click() });
  selectedUnit.watch((unit) => {
    const signal = nextUnit();
    fill(bar, unit ? describe(unit, signal) : span("muted", "No unit is selected."));
  });
  return bar;
}

/** @param {Unit} unit @param {AbortSignal} signal */
function describe(unit, signal) {
  const { level, pitch, spectral_centroid: brightness, label } = unit.values;
  const facts = [
    label && `“${label}”`,
    `${unit.type} at ${unit.start.toFixed(3)} s`,
    duration(unit.end - unit.start),
    level !== null && `${number(level)} dB`,
    pitch !== null && !label && noteName(pitch),
    brightness !== null && `centroid ${number(brightness)} Hz`,
  ];
  const similar = h("a", { class: "button" }, "More like this");
  similar.onclick = () => selectionEvents.dispatchEvent(new Event("similar", { cancelable: true }));
  const inSound = h("a", { class: "button" }, "Show in its sound");
  inSound.href = link("sound", { id: unit.sound_id, unit: unit.id });
  route.watch(({ name }) => {
    similar.href = linkBack("map", { like: unit.id, unit: unit.id });
    inSound.hidden = name === "sound";
  }, signal);
  return [
    playButton("Play the unit", () => unit, signal),
    h("strong", { class: "clip" }, unit.sound),
    div("facts clip", facts.filter(Boolean).join("  ·  ")),
    similar,
    inSound,
    iconButton("close", "Select none", () => selectUnit(null)),
  ];
}
