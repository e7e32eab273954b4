/** Playing the map: the trigger, its controls, and the unit under the pointer. */

import { audition } from "../../audio/audition.js";
import { allowed, audioEvents, output } from "../../audio/output.js";
import { sources } from "../../audio/sources.js";
import { selectUnit } from "../../shell/selection.js";
import { section, segmented, slider } from "../../ui/controls.js";
import { div } from "../../ui/dom.js";
import { duration, number } from "../../ui/format.js";
import { onKeys } from "../../ui/keys.js";
import { clamp } from "../../ui/scales.js";
import { line, ring } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";

import { Value } from "../../ui/value.js";
import { MODES, TICK, Trigger } from "./trigger.js";

/** @import { MapView } from "./stage.js" */

/** Pixels within which the nearest unit counts as under the pointer. */
const REACH = 48;

/** @type {Record<string, {label: string, usual: number, min: number, max: number, step: number, show: (value: number) => string}>} */
const SLIDERS = {
  rate: { label: "Rate", usual: 8, min: 0.5, max: 50, step: 0.5, show: (hz) => `${hz} /s` },
  spread: {
    label: "Spread",
    usual: 0,
    min: 0,
    max: 150,
    step: 1,
    show: (px) => (px ? `${px} px` : "off"),
  },
  length: {
    label: "Length",
    usual: 0,
    min: 0,
    max: 2,
    step: 0.01,
    show: (s) => (s ? duration(s) : "unit"),
  },
  fade: { label: "Fade", usual: 0.005, min: 0.002, max: 0.25, step: 0.001, show: duration },
  transpose: {
    label: "Pitch",
    usual: 0,
    min: -24,
    max: 24,
    step: 1,
    show: (st) => `${number(st)} st`,
  },
};

/** Gives the panel's section. @param {MapView} map */
export function playing(map) {
  const { model, stage, state, signal } = map;
  const { points } = model;
  const trigger = new Trigger(output);
  const mode = new Value(
    MODES.find(({ value }) => value === state.get("trigger"))?.value ?? "enter",
  );
  const readout = div("note clip");
  const asleep = div("note", "Click or press a key to switch the sound on.");
  let [under, spread] = [-1, 0];
  /** @type {number[]} */
  let around = [];

  function follow() {
    const at = stage.tool.now === "play" ? stage.cursor.now : null;
    const index = at ? stage.camera.nearest(at, Math.max(REACH, spread)) : -1;
    around = at && spread ? stage.camera.within(at, spread) : [];
    if (index === under) return;
    under = index;
    readout.textContent = index < 0 ? "" : describe(map, index);
    const choose = () => points.span(around[Math.floor(Math.random() * around.length)] ?? index);
    trigger.aim(index >= 0 && allowed.now ? choose : null);
  }

  stage.tools.play = (at) => ({
    end(_, moved) {
      if (moved) return undefined;
      const index = stage.camera.nearest(at, REACH);
      if (index >= 0 && ["enter", "click"].includes(mode.now)) audition(points.span(index));
      return selectUnit(index < 0 ? null : points.ids[index]);
    },
  });
  stage.marks.push((pen) => {
    const at = stage.cursor.now;
    if (!at || stage.tool.now !== "play") return;
    ring(pen, at, spread || 1.5, colour("muted"), 1);
    if (under >= 0) line(pen, [at, stage.camera.toPixel(model.place(under))], colour("muted"));
    stage.rings(pen, [under], 6, "text");
  });
  stage.corner.append(asleep, readout);
  allowed.watch((isAllowed) => (asleep.hidden = isAllowed), signal);
  stage.cursor.watch(follow);
  stage.tool.watch(follow);

  /** @type {Record<string, number>} */
  const values = {};
  const sliders = Object.entries(SLIDERS).map(([key, range]) => {
    values[key] = clamp(state.numbers(key)[0] ?? range.usual, range.min, range.max);
    return slider(range.label, range, values[key], (value) => {
      values[key] = value;
      apply();
      state.set({ [key]: value === range.usual ? null : value });
    });
  });

  function apply() {
    const { length, fade, transpose, rate } = values;
    Object.assign(trigger, { length, fade, transpose, period: 1 / rate });
    spread = values.spread;
  }

  function release() {
    trigger.aim(null);
    under = -1;
  }

  apply();
  mode.watch((now) => {
    release();
    trigger.mode = now;
    sliders[0].hidden = now !== "beat";
    state.set({ trigger: now === "enter" ? null : now });
    follow();
  });
  const nextMode = () =>
    MODES[(MODES.findIndex(({ value }) => value === mode.now) + 1) % MODES.length];
  onKeys({ m: () => mode.set(nextMode().value) }, signal);
  audioEvents.addEventListener("silence", () => trigger.aim(null), { signal });
  const timer = setInterval(() => trigger.tick(), 1000 * TICK);
  signal.addEventListener("abort", () => clearInterval(timer));
  stage.painted.then(() => sources.warm(points.chunks(), signal));
  return section("Play", [], segmented("Trigger", MODES, mode), sliders);
}

/** @param {MapView} map @param {number} index */
function describe({ model }, index) {
  const { points, choices } = model;
  const { x, y } = model.axes.now;
  const values = [x, y].map(({ feature, texts }) => {
    const value = points.column(feature)[index];
    return texts ? (texts[value] ?? "–") : `${number(value)} ${choices.vocabulary.unitOf(feature)}`;
  });
  const name = points.soundNames[points.soundIds[index]];
  return [name, `${points.starts[index].toFixed(2)} s`, ...values].join(" · ");
}
