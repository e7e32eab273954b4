/** The controls that say which feature goes on x, y, colour and size. */

import { button, plainOptions, section, select, setting } from "../../ui/controls.js";
import { div, fill, span } from "../../ui/dom.js";
import { featurePicker } from "../../ui/feature_picker.js";
import { number } from "../../ui/format.js";
import { CHANNELS, UNIFORM } from "./model.js";
import { TIMBRE } from "./points.js";

/** @import { MapView } from "./stage.js" */

const LABELS = { x: "X", y: "Y", colour: "Colour", size: "Size" };
const SCALES = [
  { value: "linear", label: "lin" },
  { value: "log", label: "log" },
  { value: "even", label: "even", title: "By rank, so that the units spread evenly" },
];

/** @param {MapView} map @param {() => Promise<void>} update */
export function channels({ model, stage, state, signal }, update) {
  const { choices } = model;
  const rows = div("channels");
  const legend = div("row legend");
  const isTimbre = () => choices.feature("x") === TIMBRE[0] && choices.feature("y") === TIMBRE[1];
  const timbre = button(
    "Timbre",
    () => {
      const [x, y] = isTimbre() ? [] : TIMBRE;
      return change({ x, y, xscale: null, yscale: null });
    },
    { title: "Lay the units out by the two main directions of their timbre" },
  );

  /** @param {import("../../api/client.js").Query} changes */
  async function change(changes) {
    state.set(changes);
    show();
    const before = model.axes.now;
    await update();
    const { x, y } = model.axes.now;
    if (x !== before.x || y !== before.y) stage.camera.view.set(null);
  }

  /** @param {import("./model.js").Channel} channel */
  function row(channel) {
    const [label, feature] = [LABELS[channel], choices.feature(channel)];
    const extras = plainOptions(TIMBRE).map(({ value }) => ({
      value,
      label: value.replace("-", " "),
    }));
    if (channel === "colour" || channel === "size")
      extras.unshift({ value: UNIFORM, label: "uniform" });
    const scale = select(`${label}: scale`, SCALES, choices.scale(channel), (kind) =>
      change({ [`${channel}scale`]: kind }),
    );
    scale.hidden = feature === UNIFORM;
    /** @param {string} chosen */
    const choose = (chosen) => change({ [channel]: chosen, [`${channel}scale`]: null });
    return setting(
      label,
      featurePicker(label, choices.vocabulary, feature, choose, { extras }),
      scale,
    );
  }

  function show() {
    fill(rows, CHANNELS.map(row));
    timbre.ariaPressed = String(isTimbre());
  }

  model.axes.watch(({ colour: { scale, feature, isNominal, title } }) => {
    legend.hidden = isNominal || feature === UNIFORM;
    const [low, high] = [0, 1].map((place) => span("muted", number(scale.value(place))));
    fill(legend, title, low, div("ramp"), high);
  }, signal);
  stage.node.append(legend);
  show();
  return section("Axes", [timbre], rows);
}
