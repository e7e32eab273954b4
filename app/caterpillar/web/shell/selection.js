/** The selected unit, which is the same in all views. */

import { get, isNotFound } from "../api/client.js";
import { latestOnly } from "../ui/timing.js";
import { Value } from "../ui/value.js";

/** @import { Unit } from "../api/types.js" */

const FIELDS = "level,pitch,spectral_centroid,label,confidence";
const nextRequest = latestOnly();

export const selectedUnit = new Value(/** @type {Unit | null} */ (null));

/** Fires `similar` for "More like this". A view that answers it cancels it; otherwise the map opens. */
export const selectionEvents = new EventTarget();

/** Selects a unit, or none. Selecting it again reads it again. @param {number | null} id */
export async function selectUnit(id) {
  const signal = nextRequest();
  try {
    selectedUnit.set(id === null ? null : await get(`units/${id}`, { fields: FIELDS }, signal));
  } catch (error) {
    if (isNotFound(error)) selectedUnit.set(null);
    throw error;
  }
}
