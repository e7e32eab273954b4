/** @import { ViewEntry } from "../shell/router.js" */

/**
 * The views, in the order of their tabs; the first is the front page.
 * A new one needs an entry here, and its stylesheet in index.html.
 * @type {ViewEntry[]}
 */
export const VIEWS = [
  {
    name: "library",
    title: "Library",
    load: () => import("./library/index.js"),
    keys: { "/": "Search by name", A: "Add files" },
  },
  {
    name: "map",
    title: "Map",
    load: () => import("./map/index.js"),
    keys: {
      "P  L  D": "Play, lasso, draw a path",
      M: "The next trigger mode",
      "← ↑ → ↓": "Move the cursor, which plays; with Shift, pan",
      Enter: "Select the unit at the cursor",
      "+  −  0": "Zoom in, out, to all",
    },
  },
  {
    name: "sound",
    title: "Sound",
    load: () => import("./sound/index.js"),
    resume: (last, unit) =>
      unit && last.get("id") !== String(unit.sound_id) ? new URLSearchParams() : last,
    keys: {
      "← →": "Select and play the unit before or after; with Shift, scroll",
      P: "Play the sound from the selected unit on",
      "+  −  0": "Zoom in, out, to all",
      Z: "Zoom to the selected unit",
    },
  },
  {
    name: "compose",
    title: "Compose",
    load: () => import("./compose/index.js"),
    keys: {
      R: "Render",
      "P  O  Home": "Play or stop, loop, back to the start",
      T: "Hear the target or the result",
      "← ↑ → ↓": "Select and play the next unit; with Shift, add it",
      A: "Select all units, or none",
      "L  B  S": "Lock, ban, swap for the next runner-up",
      W: "Waveforms or spectrograms",
      "+  −  0  Z": "Zoom in, out, to all, to the selection",
    },
  },
  { name: "models", title: "Models", load: () => import("./models/index.js") },
];
