/** Numbers as people read them. */

const NOTES = ["C", "C♯", "D", "D♯", "E", "F", "F♯", "G", "G♯", "A", "A♯", "B"];

/** To about `digits` significant digits; a dash for no value. @param {number | null} value */
export function number(value, digits = 3) {
  if (value == null || Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e7)) return value.toExponential(1).replace("-", "−");
  const rounded = size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits));
  return String(rounded).replace("-", "−");
}

/** @param {number} value */
export const whole = (value) => value.toLocaleString("en");

/** Such as `1,204 units`. @param {number} value @param {string} noun */
export const count = (value, noun) => `${whole(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Such as `46 ms`, `3.2 s` or `4:05`. @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  return seconds < 59.95 ? `${seconds.toFixed(1)} s` : clock(seconds, 0);
}

/** Such as `1:05.20`. @param {number} seconds */
export function clock(seconds, decimals = 1) {
  const rounded = Number(seconds.toFixed(decimals));
  const rest = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(rounded / 60)}:${rest}`;
}

/** With C4 as middle C. @param {number} midiPitch */
export function noteName(midiPitch) {
  const key = Math.round(midiPitch);
  return `${NOTES[((key % 12) + 12) % 12]}${Math.floor(key / 12) - 1}`;
}
