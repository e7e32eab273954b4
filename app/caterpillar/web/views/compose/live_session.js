/** One live session: the microphone goes to the server, and its answer to the loudspeakers. */

import { ProblemError, url } from "../../api/client.js";
import { openMicrophone } from "../../audio/microphone.js";
import { SAMPLE_RATE } from "../../audio/output.js";
import { STREAM_CHANNELS, Stream } from "../../audio/stream.js";
import { debounced } from "../../ui/timing.js";
import { changesFrom, recipeOf } from "./recipes.js";

/** @import { Problem } from "../../api/types.js" */
/** @import { Composition } from "./model.js" */

/**
 * @typedef {object} Listener
 * @property {(block: Float32Array) => void} heard
 * @property {(ready: {unit_count: number, grain: number, warnings: string[]}) => void} ready
 * @property {(answer: any) => void} answered A `unit` or a `rest`.
 * @property {(samples: Float32Array<ArrayBuffer>) => void} played
 * @property {(problem: Problem) => void} refused The session goes on.
 * @property {() => void} skipped Input was dropped, since the server is behind.
 */

/** What a recipe may have from rendering, and means nothing when the future is unknown. */
const NOT_LIVE =
  /^(layers|halves|output|context|join\.model|constraints\.max_share|target\.(duration|regions|normalise))/;
const CHANGE_MS = 80;
/** Seconds of input that may wait for an answer, beyond one grain. */
const LONGEST_BACKLOG = 0.6;
/** After this long without an answer the backlog is forgotten, so that a miscount cannot stall it. */
const PATIENCE_MS = 3000;

/**
 * Runs until `signal` aborts. If the session ends otherwise, it throws a ProblemError.
 * @param {Composition} model @param {Listener} listener @param {AbortSignal} signal
 */
export async function runLive(model, listener, signal) {
  let [grain, backlog, answeredAt] = [0, 0, 0];
  /** @type {Problem | null} The last message, if it was an error. */
  let problem = null;
  const stream = new Stream(signal);
  const rate = await openMicrophone(forward, lose, signal);
  const address = new URL(url("live"), location.href);
  const socket = new WebSocket(address.href.replace(/^http/, "ws"));

  /** @param {Float32Array} block */
  function forward(block) {
    listener.heard(block);
    if (!grain || socket.readyState !== WebSocket.OPEN) return;
    if (backlog > grain + LONGEST_BACKLOG) {
      if (performance.now() - answeredAt < PATIENCE_MS) return listener.skipped();
      [backlog, answeredAt] = [0, performance.now()];
    }
    backlog += block.length / rate;
    socket.send(block);
  }

  function lose() {
    problem = { title: "No microphone", detail: "The microphone is gone." };
    socket.close();
  }

  function change() {
    if (socket.readyState !== WebSocket.OPEN) return;
    socket.send(JSON.stringify({ type: "change", ...wishes(model) }));
  }

  socket.binaryType = "arraybuffer";
  socket.onopen = () => {
    const { recipe, ...choices } = wishes(model);
    const output = { sample_rate: SAMPLE_RATE, channels: STREAM_CHANNELS };
    const audio = { input: { sample_rate: rate }, audio: true, recipe: { ...recipe, output } };
    socket.send(JSON.stringify({ type: "start", ...choices, ...audio }));
    const [first, soon] = [model.draft.now, debounced(change, CHANGE_MS, signal)];
    model.draft.watch((draft) => draft === first || soon(), signal);
  };
  socket.onmessage = ({ data }) => {
    if (signal.aborted) return;
    if (data instanceof ArrayBuffer) {
      const samples = new Float32Array(data);
      stream.add(samples);
      return listener.played(samples);
    }
    const message = JSON.parse(data);
    [problem, answeredAt] = [message.problem ?? null, performance.now()];
    if (problem) return listener.refused(problem);
    if (message.type === "ready") {
      grain = message.grain;
      return listener.ready(message);
    }
    backlog = Math.max(backlog - grain, 0);
    listener.answered(message);
  };
  signal.addEventListener("abort", () => {
    // Closing a socket that is still opening is logged as an error.
    if (socket.readyState === WebSocket.CONNECTING) socket.onopen = () => socket.close();
    else socket.close();
  });
  await new Promise((resolve) => (socket.onclose = resolve));
  if (signal.aborted) return;
  throw new ProblemError(problem ?? { title: "No connection", detail: "The server has gone." });
}

/** @param {Composition} model */
function wishes(model) {
  const { preset, settings } = model.draft.now;
  const { corpus: _, ...changes } = changesFrom(model.settingsOf(preset), settings);
  const fitting = Object.entries(changes).filter(([name]) => !NOT_LIVE.test(name));
  return { corpus: settings.corpus, preset, recipe: recipeOf(Object.fromEntries(fitting)) };
}
