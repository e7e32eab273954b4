/** Draw a path, and hear it synthesised. */

import { ProblemError, get, isNotFound, send, url } from "../../api/client.js";
import { player } from "../../audio/player.js";
import { link } from "../../shell/router.js";
import { iconButton, section, slider } from "../../ui/controls.js";
import { div, fill, h } from "../../ui/dom.js";
import { duration } from "../../ui/format.js";
import { icon } from "../../ui/icons.js";
import { showProgress } from "../../ui/progress.js";
import { clamp } from "../../ui/scales.js";
import { line, ring } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { debounced, latestOnly } from "../../ui/timing.js";
import { curvesOf } from "./path_target.js";
import { strokeTool } from "./stroke.js";

/** @import { MapView } from "./stage.js" */

const PRESET = "plain";
const SECONDS = { min: 0.5, max: 30, step: 0.5, show: duration };

/** Gives the panel's section, which shows while there is a path or its tool is in hand. @param {MapView} map */
export function path(map) {
  const { model, stage, state, signal } = map;
  const nextRun = latestOnly(signal);
  const stroke = strokeTool(map, "path", synthesise);
  const outcome = div("stack");
  let seconds = clamp(state.numbers("seconds")[0] ?? 4, SECONDS.min, SECONDS.max);
  /** @type {{audio: HTMLAudioElement, units: {index: number, start: number}[]} | null} */
  let result = null;

  /** Forgets the last result, and gives the signal for the next. */
  function reset() {
    result = null;
    state.set({ synthesis: null });
    fill(
      outcome,
      !stroke.places.now && h("p", { class: "muted" }, "Draw a line through the units."),
    );
    stage.refresh();
    return nextRun();
  }

  async function synthesise() {
    const [run, places] = [reset(), stroke.places.now];
    if (!places) return;
    try {
      const document = { curves: await curvesOf(map, places, seconds) };
      const target = await send("POST", "targets/documents", { name: "Path on the map", document });
      const { type, conditions } = model.choices;
      const { synthesis, job } = await send("POST", "syntheses", {
        target_id: target.id,
        corpus: model.points.corpus,
        preset: PRESET,
        recipe: { filters: conditions, ...(type && { unit_types: [type] }) },
      });
      run.throwIfAborted();
      await showProgress(outcome, job);
      await (await show(synthesis.id, run)).play();
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      if (!run.aborted) fill(outcome, h("p", { class: "failure", role: "alert" }, error.message));
    }
  }

  /** @param {number} id @param {AbortSignal} run */
  async function show(id, run) {
    /** @type {{units: {unit: number, start: number}[]}} */
    const { units } = await get(`syntheses/${id}`, {}, run);
    const address = url(`syntheses/${id}/audio`);
    const shown = player("the result", address, run);
    result = {
      audio: shown.audio,
      units: units.map(({ unit, start }) => ({ index: model.points.indexOf(unit), start })),
    };
    state.set({ synthesis: id });
    const download = { class: "button", href: address, download: `synthesis-${id}.wav` };
    fill(
      outcome,
      shown.node,
      div(
        "row",

        h("a", download, icon("download"), "WAV"),
        h("a", { class: "button", href: link("compose", { synthesis: id }) }, "Open in Compose"),
      ),
    );
    stage.refresh();
    return shown;
  }

  stage.marks.push((pen) => {
    const pixels = stroke.pixels();
    if (!pixels.length) return;
    if (result) stage.rings(pen, [...new Set(result.units.map(({ index }) => index))], 4.5, "text");
    line(pen, pixels, colour("stage"), 5);
    line(pen, pixels, colour("sounding"), 2);
    ring(pen, pixels[0], 2, colour("sounding"), 5);
    if (!result || result.audio.paused) return;
    const { currentTime, duration } = result.audio;
    const sounding = result.units.findLast(({ start }) => start <= currentTime);
    const step = Math.round((pixels.length - 1) * (currentTime / duration || 0));
    ring(pen, pixels[step], 3, colour("text"), 6);
    stage.rings(pen, [sounding?.index ?? -1], 9, "sounding");
    stage.refresh();
  });

  const again = debounced(synthesise, 400, signal);
  const node = section(
    "Path",
    [iconButton("close", "Clear the path", clear)],
    slider("Lasts", SECONDS, seconds, (value) => {
      state.set({ seconds: (seconds = value) });
      again();
    }),
    outcome,
  );

  function clear() {
    stroke.places.set(null);
    stage.tool.set("play");
  }

  const reveal = () => (node.hidden = !stroke.places.now && stage.tool.now !== "path");
  const [linked] = state.numbers("synthesis");
  stage.tool.watch(reveal);
  stroke.places.watch((places) => {
    reveal();
    if (!places) reset();
  });
  if (linked && stroke.places.now) {
    show(linked, nextRun()).catch((error) => {
      if (!isNotFound(error)) throw error;
      fill(outcome, h("p", { class: "muted" }, "Its synthesis has been deleted."));
    });
  }
  return node;
}
