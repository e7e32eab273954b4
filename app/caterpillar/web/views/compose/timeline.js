/** The target above the result, its units and their costs, with the gestures that lie over them. */

import { div, fill } from "../../ui/dom.js";
import { onGestures, panning } from "../../ui/gestures.js";
import { clamp } from "../../ui/scales.js";
import { Surface } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";
import { GUTTER } from "../../ui/timeline/axis.js";
import { ruler, spectrogram, waveform } from "../../ui/timeline/signal_lanes.js";
import { latestOnly } from "../../ui/timing.js";
import { Value } from "../../ui/value.js";
import { costLane, unitLane } from "./unit_lanes.js";
import { writtenLane } from "./written_lane.js";

/** @import { Drag, Point } from "../../ui/gestures.js" */
/** @import { Pen } from "../../ui/surface.js" */
/** @import { Picking } from "./picking.js" */
/** @import { Stage } from "./stage.js" */

const TOP_HERTZ = 20000;
/** Pixels by which a click may miss a unit. */
const SLACK = 4;

/** @param {Stage} stage @param {Picking | null} picking */
export function timeline(stage, picking) {
  const { axis, transport, version, signal } = stage;
  const top = ruler(axis);
  const sides = signalLanes(stage);
  const units = version && unitLane(stage, version);
  const costs = version && costLane(stage, version);
  const overlay = new Surface(paint, signal);
  const node = div("timeline layers", top, Object.values(sides), units, costs, overlay.canvas);
  let wasInSight = false;

  /** @param {Pen} pen @param {number} width @param {number} height */
  function paint(pen, width, height) {
    axis.width.set(width);
    pen.rect(GUTTER, 0, width, height);
    pen.clip();
    pen.fillStyle = colour("accent-wash");
    pen.fill(selectionPath(stage, height));
    pen.fillStyle = colour("accent");
    pen.fillRect(Math.round(axis.toX(transport.cursor.now)), 0, 1, height);
    const { position } = transport;
    if (position !== null) {
      pen.fillStyle = colour("sounding");
      pen.fillRect(Math.round(axis.toX(position)) - 1, 0, 2, height);
      turnPage(position);
    }
    if (transport.isPlaying.now) overlay.refresh();
  }

  /** Follows the playhead, unless the user has scrolled away from it. @param {number} position */
  function turnPage(position) {
    const [from, to] = axis.window.now;
    const isInSight = from <= position && position <= to;
    if (wasInSight && !isInSight) axis.look(position, position + to - from);
    wasInSight = isInSight;
  }

  /** @param {HTMLElement | null | undefined} lane @param {number} y */
  const isOn = (lane, y) => !!lane && y >= lane.offsetTop && y < lane.offsetTop + lane.offsetHeight;

  /** @param {number} y */
  function layerAt(y) {
    if (!units || !version) return 0;
    const share = (y - units.offsetTop) / units.offsetHeight;
    return clamp(Math.floor(share * version.layerCount), 0, version.layerCount - 1);
  }

  /** @param {Picking} picker @param {Point} from @returns {Drag} */
  function sweeping(picker, [x, y]) {
    const [begin, before] = [axis.toTime(x), picker.version.picked.now];
    /** @param {Point} to */
    const swept = (to) =>
      picker.within(
        [begin, axis.toTime(to[0])],
        isOn(units, y) ? [layerAt(y), layerAt(to[1])] : [0, Infinity],
      );
    return {
      move: (to) => picker.version.picked.set(swept(to)),
      cancel: () => picker.version.picked.set(before),
      end: (to) => picker.pick(swept(to)),
    };
  }

  /** @param {Point} at @param {PointerEvent} event */
  function click([x, y], { shiftKey, ctrlKey, metaKey }) {
    const time = clamp(axis.toTime(x), 0, axis.duration);
    if (!picking || !(isOn(units, y) || isOn(costs, y))) {
      const side = Object.keys(sides).find((name) => isOn(sides[name], y));
      transport.stop();
      if (side && transport.tracks[side]) transport.side.set(side);
      transport.cursor.set(time);
      return transport.play();
    }
    const layer = isOn(units, y) ? layerAt(y) : (picking.version.picked.now[0]?.layer ?? 0);
    /** @param {number} slack */
    const near = (slack) => picking.within([time - slack, time + slack], [layer, layer]).at(-1);
    const unit = near(0) ?? near(SLACK / axis.zoom);
    if (!unit) return picking.pick([]);
    if (shiftKey) return picking.extendTo(unit);
    return ctrlKey || metaKey ? picking.toggle(unit) : picking.touch(unit);
  }

  onGestures(overlay.canvas, {
    pan: (right) => axis.pan(right),
    zoom: ([x], factor) => axis.zoomBy(factor, axis.toTime(x)),
    press(at, event) {
      const selects = picking && [top, units, costs].some((lane) => isOn(lane, at[1]));
      const drag = selects ? sweeping(picking, at) : panning(at, (right) => axis.pan(right));
      return { ...drag, end: (to, moved) => (moved ? drag.end?.(to, moved) : click(at, event)) };
    },
  });
  for (const value of [axis.window, transport.cursor, transport.isPlaying, version?.picked]) {
    value?.watch(overlay.refresh, signal);
  }
  return node;
}

/** One path, so that units which overlap are not washed twice. @param {Stage} stage @param {number} height */
function selectionPath({ axis, version }, height) {
  const path = new Path2D();
  for (const { start, end } of axis.visible(version?.picked.now ?? [])) {
    const left = Math.round(axis.toX(start));
    path.rect(left, 0, Math.max(Math.round(axis.toX(end)) - left, 1), height);
  }
  return path;
}

/** The places of the target's and the result's lanes, by side. @param {Stage} stage */
function signalLanes(stage) {
  const { axis, transport, target, version, picture, signal } = stage;
  const { tracks } = transport;
  const nextPicture = latestOnly(signal);
  /** @type {Record<string, HTMLElement>} */
  const sides = {};
  if (target.duration) sides.target = div("side", !tracks.target && writtenLane(stage));
  if (version) sides.result = div("side");
  picture.watch((kind) => {
    const look = { signal: nextPicture(), peak: new Value(0), topHertz: TOP_HERTZ };
    const draw = kind === "waveform" ? waveform : spectrogram;
    for (const [side, track] of Object.entries(tracks)) {
      const title = [side === "target" ? "target" : `version ${version?.report.id}`];
      if (track) fill(sides[side], draw(axis, track, { ...look, title }));
    }
  }, signal);
  transport.side.watch((heard) => {
    for (const side in sides)
      sides[side].classList.toggle("heard", side === heard && !!tracks[side]);
  }, signal);
  return sides;
}
