/** Listening to one thing at a time: a unit or a sound. */

import { iconButton } from "../ui/controls.js";
import { fill } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { Value } from "../ui/value.js";
import { audioEvents, output, silence } from "./output.js";
import { sources } from "./sources.js";
import { Voice, firstChunk } from "./voice.js";

/** @import { Span } from "../api/types.js" */

/** What was asked for last, until it has sounded. */
const current = new Value(/** @type {{span: Span, key: string} | null} */ (null));

audioEvents.addEventListener("silence", () => current.set(null));

/** Stops all else and plays the span. @param {Span} span @param {string} [key] Names its button. */
export async function audition(span, key = "") {
  const asked = { span, key };
  silence();
  current.set(asked);
  try {
    await sources.load(span.sound_id, firstChunk(span.start));
    if (current.now === asked) await new Voice(output(), span).done;
  } finally {
    if (current.now === asked) current.set(null);
  }
}

/**
 * A button that plays, and stops while it does.
 * @param {string} label It also tells this button from others.
 * @param {() => Span} span
 * @param {AbortSignal} [signal]
 */
export function playButton(label, span, signal) {
  const isPlaying = () => current.now?.key === label;
  const element = iconButton("play", label, () => {
    if (isPlaying()) silence();
    else audition(span(), label);
  });
  current.watch(() => {
    if (element.ariaPressed === String(isPlaying())) return;
    element.ariaPressed = String(isPlaying());
    fill(element, icon(isPlaying() ? "stop" : "play"));
  }, signal);
  return element;
}
