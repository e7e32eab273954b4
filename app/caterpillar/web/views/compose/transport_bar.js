/** The bar above the timeline: playing, comparing, zooming and downloading. */

import { url } from "../../api/client.js";
import { selectedUnit } from "../../shell/selection.js";
import { button, iconButton, segmented } from "../../ui/controls.js";
import { openDialog } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { clock } from "../../ui/format.js";
import { icon } from "../../ui/icons.js";
import { onKeys } from "../../ui/keys.js";
import { zoomButtons, zoomKeys } from "../../ui/timeline/axis.js";
import { oncePerFrame } from "../../ui/timing.js";

/** @import { Stage } from "./stage.js" */

const SIDES = [
  { value: "target", label: "Target", title: "Hear the target from the same place (T)" },
  { value: "result", label: "Result", title: "Hear the result from the same place (T)" },
];
const PICTURES = [
  { value: "waveform", label: "Wave", title: "Waveforms (W)" },
  { value: "spectrogram", label: "Spectrum", title: "Spectrograms (W)" },
];
const DOWNLOADS = [
  ["WAV", "audio", "wav", "The result"],
  ["FLAC", "audio", "flac", "The result, smaller and without loss"],
  ["Ogg", "audio", "ogg", "The result, small"],
  ["Reaper", "export", "reaper", "A project with an item for each unit, and its media"],
  ["Labels", "export", "labels", "An Audacity label for each unit"],
  ["CSV", "export", "csv", "A row for each unit, with its costs"],
  ["JSON", "export", "json", "The recipe and the whole report"],
  ["SDIF", "export", "sdif", "Markers and the units' numbers"],
  ["Plot", "export", "png", "A picture of the target against the selection"],
  ["Credits", "export", "credits", "The author and licence of each sound that is used"],
];

/** @param {Stage} stage */
export function transportBar({ transport, axis, picture, version, signal }) {
  const { side, loops, isPlaying, cursor, tracks } = transport;
  const play = iconButton("play", "Play", () => {
    if (isPlaying.now) transport.stop();
    else transport.play();
  });
  const loop = iconButton("loop", "Loop the selection, or all", () => {
    loops.set(!loops.now);
    if (loops.now && transport.region && transport.isRunning) transport.play();
  });
  const rewind = iconButton("rewind", "Back to the start", () => {
    cursor.set(0);
    axis.reveal({ start: 0, end: 0 });
    if (transport.isRunning) transport.play();
  });
  const time = span("readout time");
  const showTime = oncePerFrame(() => {
    time.textContent = clock(transport.position ?? cursor.now, 2);
    if (isPlaying.now && !signal.aborted) showTime();
  });
  const canCompare = !!(tracks.target && tracks.result);
  const hasAudio = !!(tracks.target || tracks.result);

  isPlaying.watch((now) => {
    play.ariaPressed = String(now);
    fill(play, icon(now ? "stop" : "play"));
  }, signal);
  loops.watch((now) => (loop.ariaPressed = String(now)), signal);
  for (const value of [isPlaying, cursor]) value.watch(showTime, signal);
  play.disabled = loop.disabled = rewind.disabled = !hasAudio;
  onKeys(
    {
      ...zoomKeys(axis),
      p: () => play.click(),
      " ": () => selectedUnit.now || play.click(),
      o: () => loop.click(),
      Home: () => rewind.click(),
      t: () => canCompare && side.set(side.now === "target" ? "result" : "target"),
      w: () => picture.set(picture.now === "waveform" ? "spectrogram" : "waveform"),
    },
    signal,
  );
  return div(
    "toolbar transport",
    div("row keys-of-play", rewind, play, loop),
    time,
    canCompare && segmented("Hear", SIDES, side, signal),
    div("spacer"),
    hasAudio && segmented("Show", PICTURES, picture, signal),
    zoomButtons(axis),
    version && button("Download…", () => offerDownloads(version.report.id), { icon: "download" }),
  );
}

/** @param {number} id */
function offerDownloads(id) {
  const rows = DOWNLOADS.flatMap(([name, route, format, what]) => [
    h(
      "a",
      { class: "button", href: url(`syntheses/${id}/${route}`, { format }), download: "" },
      name,
    ),
    span("muted", what),
  ]);
  const close = button("Close", () => dialog.close());
  const body = div("stack", div("downloads", rows), div("row", div("spacer"), close));
  const dialog = openDialog(`Download version ${id}`, body);
}
