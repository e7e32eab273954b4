/** What the server's descriptors are, and how a feature's name is taken apart. */

import { get, getAll } from "./client.js";

/** @import { Characteristic, Descriptor } from "./types.js" */
/** @typedef {{descriptor: string, element: string, characteristic: string}} FeatureParts */

/** @param {string} feature Such as `f0` or `mfcc[3].std`. @returns {FeatureParts} */
export function splitFeature(feature) {
  const [, descriptor, element = "", characteristic = "mean"] =
    /^([^[.]*)(?:\[(.*)\])?(?:\.(.*))?$/.exec(feature) ?? ["", feature];
  return { descriptor, element, characteristic };
}

/** @param {FeatureParts} parts */
export function joinFeature({ descriptor, element, characteristic }) {
  const suffix = characteristic === "mean" ? "" : `.${characteristic}`;
  return `${descriptor}${element && `[${element}]`}${suffix}`;
}

export class Vocabulary {
  /** @param {Descriptor[]} descriptors @param {Characteristic[]} characteristics */
  constructor(descriptors, characteristics) {
    this.descriptors = descriptors;
    this.characteristics = characteristics;
  }

  /** @param {AbortSignal} [signal] */
  static async load(signal) {
    const [descriptors, characteristics] = await Promise.all([
      getAll("descriptors", {}, signal),
      get("characteristics", {}, signal),
    ]);
    return new Vocabulary(descriptors, characteristics.items);
  }

  /** @param {string} feature */
  descriptorOf(feature) {
    const { descriptor } = splitFeature(feature);
    return this.descriptors.find(({ name }) => name === descriptor);
  }

  /** Whether it names one value that this server knows. @param {string} feature */
  has(feature) {
    const { element, characteristic } = splitFeature(feature);
    const descriptor = this.descriptorOf(feature);
    if (!descriptor || !this.characteristics.some(({ name }) => name === characteristic)) {
      return false;
    }
    return descriptor.width > 1 ? elementsOf(descriptor).includes(element) : !element;
  }

  /** Whether it is a value that the descriptor takes, not a spread or a time. @param {string} feature */
  isLevel(feature) {
    const { characteristic } = splitFeature(feature);
    const known = this.characteristics.find(({ name }) => name === characteristic);
    return known?.static_default === "mean";
  }

  /** Its unit of measure, where that is the descriptor's. @param {string} feature */
  unitOf(feature) {
    return this.isLevel(feature) ? (this.descriptorOf(feature)?.unit ?? "") : "";
  }

  /** Whether ratios matter in it more than differences. @param {string} feature */
  isLogarithmic(feature) {
    const { descriptor } = splitFeature(feature);
    const positive = this.unitOf(feature) === "Hz" && descriptor !== "spectral_dissymmetry";
    const powers = ["duration", "energy", "mel_spectrum"];
    return positive || (powers.includes(descriptor) && this.isLevel(feature));
  }

  /** Such as `spectral centroid (Hz)`. @param {string} feature */
  title(feature) {
    const unit = this.unitOf(feature);
    return feature.replaceAll("_", " ").replace(".", " · ") + (unit && ` (${unit})`);
  }
}

/** The names of a vector's elements, or else their numbers. @param {Descriptor} descriptor */
export function elementsOf({ width, elements }) {
  return elements.length ? elements : Array.from({ length: width }, (_, at) => String(at + 1));
}

/** @param {Descriptor} descriptor */
export const isText = ({ datatype }) => datatype === "symbol" || datatype === "text";
