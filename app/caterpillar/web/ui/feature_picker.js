/** Chooses a feature: a descriptor, then its element and characteristic value if it has any. */

import { elementsOf, joinFeature, splitFeature } from "../api/features.js";
import { plainOptions, select } from "./controls.js";
import { div, fill } from "./dom.js";

/** @import { Vocabulary } from "../api/features.js" */
/** @import { Descriptor } from "../api/types.js" */
/** @import { Option } from "./controls.js" */

/**
 * @param {string} label
 * @param {Vocabulary} vocabulary
 * @param {string} feature
 * @param {(feature: string) => unknown} onChange
 * @param {{extras?: Option[], only?: (descriptor: Descriptor) => boolean, whole?: boolean, vectors?: boolean}} [offer]
 *   `extras` come before the descriptors. With `whole`, no characteristic value is asked for.
 *   With `vectors`, all elements of a vector can be chosen together.
 */
export function featurePicker(label, vocabulary, feature, onChange, offer = {}) {
  const element = div("row picker");
  const together = offer.vectors ? [{ value: "", label: "all" }] : [];
  const descriptors = vocabulary.descriptors.filter(offer.only ?? (() => true)).map((item) => ({
    value: item.name,
    label: item.name.replaceAll("_", " "),
    group: item.group ?? "your own",
    title: item.description,
  }));
  const characteristics = vocabulary.characteristics.map(({ name, description }) => ({
    ...plainOptions([name])[0],
    title: description,
  }));

  /** @param {import("../api/features.js").FeatureParts} parts */
  function change(parts) {
    show(joinFeature(parts));
    return onChange(joinFeature(parts));
  }

  /** @param {string} descriptor */
  function begin(descriptor) {
    const known = vocabulary.descriptorOf(descriptor);
    const first = known && known.width > 1 && !offer.vectors ? elementsOf(known)[0] : "";
    return change({ descriptor, element: first, characteristic: "mean" });
  }

  /** @param {string} shown */
  function show(shown) {
    const parts = splitFeature(shown);
    const known = vocabulary.descriptorOf(shown);
    fill(
      element,
      select(label, [...(offer.extras ?? []), ...descriptors], parts.descriptor, begin),
      known &&
        known.width > 1 &&
        select(
          `${label}: element`,
          [...together, ...plainOptions(elementsOf(known))],
          parts.element,
          (element) => change({ ...parts, element }),
        ),
      known?.curve &&
        !offer.whole &&
        select(`${label}: value`, characteristics, parts.characteristic, (characteristic) =>
          change({ ...parts, characteristic }),
        ),
    );
  }

  show(feature);
  return element;
}
