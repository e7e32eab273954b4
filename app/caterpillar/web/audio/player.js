/** A small player for a whole file, such as a target or a result. It streams. */

import { iconButton } from "../ui/controls.js";
import { div, fill, h, span } from "../ui/dom.js";
import { clock } from "../ui/format.js";
import { icon } from "../ui/icons.js";
import { audioEvents, output, silence } from "./output.js";

/**
 * @param {string} name Such as `the result`.
 * @param {string} address
 * @param {AbortSignal} signal
 */
export function player(name, address, signal) {
  const audio = h("audio", { src: address, preload: "metadata" });
  const toggle = iconButton("play", `Play ${name}`, () => (audio.paused ? play() : audio.pause()));
  const seek = h("input", { type: "range", min: "0", max: "1", step: "any", value: "0" });
  const time = span("readout");
  /** @type {AudioNode | undefined} */
  let source;

  function play() {
    silence();
    source ??= output().context.createMediaElementSource(audio);
    source.connect(output().input);
    return audio.play();
  }

  seek.ariaLabel = `Position in ${name}`;
  seek.oninput = () => (audio.currentTime = seek.valueAsNumber * (audio.duration || 0));
  audio.ontimeupdate = audio.onloadedmetadata = () => {
    seek.valueAsNumber = audio.currentTime / audio.duration || 0;
    time.textContent = clock(audio.currentTime || audio.duration);
  };
  audio.onplay = audio.onpause = () => {
    toggle.ariaPressed = String(!audio.paused);
    fill(toggle, icon(audio.paused ? "play" : "stop"));
    if (!audio.paused) audioEvents.dispatchEvent(new Event("play"));
  };
  audioEvents.addEventListener("silence", () => audio.pause(), { signal });
  signal.addEventListener("abort", () => {
    audio.pause();
    source?.disconnect();
  });
  return { node: div("row", toggle, seek, time), audio, play };
}
