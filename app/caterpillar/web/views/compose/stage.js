/** The work area for one target and one version of it. It is built anew when either changes. */

import { div } from "../../ui/dom.js";
import { TimeAxis } from "../../ui/timeline/axis.js";
import { inspector } from "./inspector.js";
import { offers } from "./offers.js";
import { Picking } from "./picking.js";
import { timeline } from "./timeline.js";
import { transportBar } from "./transport_bar.js";

/** @import { Target } from "../../api/types.js" */
/** @import { Value } from "../../ui/value.js" */
/** @import { Composition } from "./model.js" */
/** @import { Transport } from "./transport.js" */
/** @import { Version } from "./version.js" */

/**
 * @typedef {object} Stage
 * @property {Composition} model
 * @property {Target} target
 * @property {Version | null} version
 * @property {number} slowing The result's seconds to one of the target's.
 * @property {TimeAxis} axis
 * @property {Transport} transport
 * @property {Value<string>} picture `waveform` or `spectrogram`.
 * @property {AbortSignal} signal
 */

/**
 * @param {Composition} model @param {Transport} transport @param {Value<string>} picture
 * @param {AbortSignal} signal
 */
export function buildStage(model, transport, picture, signal) {
  const { target, version } = model.scene.now;
  const report = version?.report;
  const length = report?.recipe.target.duration ?? target.duration;
  const slowing = target.duration ? length / target.duration : 1;
  const axis = new TimeAxis(Math.max(length, report?.duration ?? 0), {
    state: model.state,
    signal,
  });
  axis.focus = () => transport.position ?? transport.cursor.now;
  const recording = { path: `targets/${target.id}`, duration: target.duration, slowing };
  transport.load({
    target: target.kind === "recording" ? recording : undefined,
    result: report && { path: `syntheses/${report.id}`, duration: report.duration, slowing: 1 },
  });
  const stage = { model, target, version, slowing, axis, transport, picture, signal };
  const picking = version && new Picking(stage, version);
  return {
    work: div("work", transportBar(stage), timeline(stage, picking)),
    sections: picking ? [inspector(stage, picking), offers(stage, picking)] : [],
  };
}
