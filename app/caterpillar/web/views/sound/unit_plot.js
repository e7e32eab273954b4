/** One unit's raw curve, with its characteristic values drawn over it (thesis figure 11.1). */

import { linearScale, tickLabel } from "../../ui/scales.js";
import { line, ring } from "../../ui/surface.js";
import { colour } from "../../ui/theme.js";

/** @import { Pen } from "../../ui/surface.js" */

/**
 * @typedef {object} UnitShape
 * @property {number[][]} curve Pairs of a fraction of the unit and a value, which may be NaN.
 * @property {Record<string, number>} values By the name of the characteristic.
 */

const LEFT = 40;
const STEPS = Array.from({ length: 33 }, (_, step) => step / 32);

/**
 * Each overlay gives lines through pairs of a fraction and a value; a line of one pair is a dot.
 * @type {Record<string, {names: RegExp, lines: (values: Record<string, number>, ends: number[]) => number[][][]}>}
 */
export const OVERLAYS = {
  Level: {
    names: /^(mean|std|start|end)$/,
    lines: ({ mean, std, start, end }) => [
      ...[mean, mean - std, mean + std].map((level) => [0, 1].map((at) => [at, level])),
      [[0, start]],
      [[1, end]],
    ],
  },
  Shape: {
    names: /^(mean|slope|curvature)$/,
    lines: ({ mean, slope, curvature }) =>
      [curvature, 0].map((bend) =>
        STEPS.map((at) => [
          at,
          mean + slope * (2 * at - 1) + bend * (1.5 * (2 * at - 1) ** 2 - 0.5),
        ]),
      ),
  },
  Envelope: {
    names: /^adsr_/,
    lines(values, [first, last]) {
      const { adsr_attack_time: attack, adsr_sustain_level: sustain } = values;
      const corners = [
        [0, first],
        [attack, values.adsr_attack_level],
        [attack + values.adsr_decay_time, sustain],
        [1 - values.adsr_release_time, sustain],
        [1, last],
      ];
      return [corners, ...corners.map((corner) => [corner])];
    },
  },
  Time: {
    names: /^(min|max|attack_time|inverse_attack_time|temporal_mean|temporal_std)$/,
    lines({ min, max, mean, attack_time, inverse_attack_time, temporal_mean, temporal_std }) {
      const centre = (temporal_mean + 1) / 2;
      return [
        [min, max].map((level) => [centre, level]),
        [-1, 1].map((side) => [centre + (side * temporal_std) / 2, mean]),
        [[attack_time, max]],
        [[inverse_attack_time, min]],
      ];
    },
  },
};

/** @param {Pen} pen @param {number} width @param {number} height @param {UnitShape} shape @param {string} overlay */
export function paintUnit(pen, width, height, { curve, values }, overlay) {
  const known = curve.map(([, value]) => value).filter(Number.isFinite);
  pen.fillStyle = colour("muted");
  pen.textBaseline = "middle";
  if (!Number.isFinite(values.mean)) {
    pen.textAlign = "center";
    return pen.fillText("No value in this unit", width / 2, height / 2);
  }
  const lines = OVERLAYS[overlay].lines(values, [
    known[0] ?? values.start,
    known.at(-1) ?? values.end,
  ]);
  const levels = [values.min, values.max, ...lines.flat().map(([, value]) => value)].filter(
    Number.isFinite,
  );
  const scale = linearScale(Math.min(...levels), Math.max(...levels));
  /** @param {number[]} pair */
  const toPixel = ([at, value]) => [
    LEFT + 6 + at * (width - LEFT - 16),
    height - 12 - (height - 24) * scale.place(value),
  ];
  pen.textAlign = "right";
  for (const tick of scale.ticks(0, 1, 4)) {
    const y = Math.round(toPixel([0, tick])[1]);
    pen.fillStyle = colour("muted");
    pen.fillText(tickLabel(tick), LEFT - 2, y, LEFT - 4);
    pen.fillStyle = colour("grid");
    pen.fillRect(LEFT + 2, y, width, 1);
  }
  line(pen, curve.map(toPixel), colour("curve"), 1.75);
  lines.forEach((pairs, at) => {
    pen.setLineDash(at && pairs.length > 1 ? [3, 4] : []);
    if (pairs.length > 1) line(pen, pairs.map(toPixel), colour("sounding"), 1.25);
    else ring(pen, toPixel(pairs[0]), 1.5, colour("sounding"), 3);
  });
}
