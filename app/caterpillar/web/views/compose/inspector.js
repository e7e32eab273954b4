/** The selected units: hearing, locking and banning them, and what they cost. */

import { button, iconButton, section } from "../../ui/controls.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { count, duration, number, whole } from "../../ui/format.js";
import { onKeys } from "../../ui/keys.js";
import { theme } from "../../ui/theme.js";
import { oncePerFrame } from "../../ui/timing.js";
import { bansOf, setBanned, setLocked } from "./marks.js";
import { swatch } from "./source_colours.js";

/** @import { Picking } from "./picking.js" */
/** @import { Stage } from "./stage.js" */
/** @import { Chosen, Version } from "./version.js" */

const HINT = "Click a unit, or drag over several.";

/** @param {Stage} stage @param {Picking} picking */
export function inspector({ model, transport, signal }, picking) {
  const { version } = picking;
  const { picked, locks, units } = version;
  const areLocked = () => !!picked.now.length && picked.now.every((unit) => locks.now.has(unit));
  const areBanned = (bans = bansOf(model)) =>
    !!picked.now.length && picked.now.every(({ unit }) => bans.has(unit));

  const hear = iconButton("play", "Hear the selection", () => {
    if (version.pickedStretch) transport.audition(version.pickedStretch);
  });
  const lock = button("Lock", () => setLocked(model, version, picked.now, !areLocked()), {
    icon: "lock",
    title: "Keep these units where they are (L)",
  });
  const ban = button("Ban", toggleBans, { icon: "ban", title: "Never play these units (B)" });
  const only = button("Lock the rest", lockTheRest, { title: "Choose only these units again" });
  const unlock = button("Unlock all", () => setLocked(model, version, units, false), {
    kind: "quiet",
  });
  const [facts, costs] = [div("row facts"), div("terms")];

  function toggleBans() {
    const ids = picked.now.map(({ unit }) => unit);
    setBanned(model, ids, !areBanned());
  }

  function lockTheRest() {
    const [chosen, bans] = [new Set(picked.now), bansOf(model)];
    const isKept = (/** @type {Chosen} */ unit) =>
      !chosen.has(unit) && !bans.has(unit.unit) && !version.swaps.now.has(unit);
    locks.set(new Set(units.filter(isKept)));
  }

  function enable() {
    hear.disabled = !picked.now.length;
    lock.disabled = ban.disabled = only.disabled = hear.disabled || model.isRendering.now;
    lock.ariaPressed = String(areLocked());
    ban.ariaPressed = String(areBanned());
    unlock.hidden = !locks.now.size;
    unlock.disabled = model.isRendering.now;
    unlock.title = `${whole(locks.now.size)} locked`;
  }

  const describe = oncePerFrame(() => {
    fill(facts, factsOf(version));
    fill(costs, costRows(picked.now.length ? picked.now : units));
  });
  for (const value of [model.edits, model.isRendering]) value.watch(enable, signal);
  for (const value of [picked, theme]) value.watch(describe, signal);
  onKeys({ l: () => lock.click(), b: () => ban.click() }, signal);
  return section("Selection", [unlock], div("row", hear, lock, ban, only), facts, costs);
}

/** @param {Version} version */
function factsOf({ picked, pickedStretch }) {
  if (!pickedStretch) return [span("muted clip", HINT)];
  const { start, end } = pickedStretch;
  if (picked.now.length > 1) {
    const times = `${start.toFixed(2)} to ${end.toFixed(2)} s`;
    return [h("strong", {}, count(picked.now.length, "unit")), span("muted clip", times)];
  }
  const [{ sound, sound_id, duration: seconds, gain_db, transposition, stretch }] = picked.now;
  const facts = [
    duration(seconds),
    `${signed(gain_db)} dB`,
    Math.abs(transposition) >= 0.05 && `${signed(transposition)} st`,
    Math.abs(stretch - 1) >= 0.005 && `× ${number(stretch)}`,
  ];
  return [
    swatch(sound_id),
    h("strong", { class: "clip", title: sound }, sound),
    span("readout", facts.filter(Boolean).join(" · ")),
  ];
}

/** @param {number} value */
const signed = (value) => `${value < -0.05 ? "−" : "+"}${Math.abs(value).toFixed(1)}`;

/** The terms of the cost, dearest first; of several units, their means. @param {Chosen[]} units */
function costRows(units) {
  /** @type {Map<string, number>} */
  const means = new Map();
  for (const { costs, join_cost } of units) {
    for (const [name, cost] of Object.entries({ ...costs, join: join_cost })) {
      means.set(name, (means.get(name) ?? 0) + cost / units.length);
    }
  }
  const terms = [...means].sort((a, b) => b[1] - a[1]);
  const isOne = units.length === 1;
  const heads = [isOne ? "cost" : "mean cost", "", "", isOne && "wanted", isOne && "got"];
  const rows = terms.flatMap(([name, cost]) => {
    const values = isOne ? units[0].values[name] : undefined;
    const bar = span(name === "join" ? "bar join-cost" : "bar target-cost");
    bar.style.scale = `${cost / (terms[0][1] || 1)} 1`;
    return [
      span("clip", name.replace(/[._]/g, " ")),
      bar,
      span("", cost.toFixed(3)),
      ...[values?.target, values?.unit].map((value) =>
        span("muted", value !== undefined && number(value)),
      ),
    ];
  });
  return units.length ? [...heads.map((text) => span("muted", text)), ...rows] : [];
}
