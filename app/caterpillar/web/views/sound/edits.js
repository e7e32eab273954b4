/** Changes to units by hand. */

import { send } from "../../api/client.js";
import { selectUnit, selectedUnit } from "../../shell/selection.js";
import { toast } from "../../ui/toasts.js";

/** @import { Piece, SoundModel } from "./model.js" */

/**
 * @param {SoundModel} model @param {Piece} piece @param {"start" | "end"} side @param {number} time
 * @param {boolean} withNeighbours Whether a unit that shares the boundary follows it.
 */
export async function moveBoundary(model, piece, side, time, withNeighbours) {
  const before = piece[side];
  /** @param {number} to */
  const move = (to) =>
    edit(model, () =>
      send("PATCH", `units/${piece.id}`, { [side]: to, move_neighbours: withNeighbours }),
    );
  await move(time);
  toast(`The boundary is now at ${time.toFixed(3)} s.`, { label: "Undo", run: () => move(before) });
}

/** @param {SoundModel} model @param {Piece} piece @param {string} label */
export const relabel = (model, piece, label) =>
  edit(model, () => send("PATCH", `units/${piece.id}`, { label }));

/** @param {SoundModel} model @param {Piece} piece @param {number} time */
export function split(model, { id, sound_id, cut, type, end }, time) {
  return edit(model, async () => {
    await send("PATCH", `units/${id}`, { end: time });
    try {
      await send("POST", "units", { sound_id, segmentation_id: cut, type, start: time, end });
    } catch (error) {
      await send("PATCH", `units/${id}`, { end });
      throw error;
    }
  });
}

/** @param {SoundModel} model @param {Piece} piece */
export const remove = (model, piece) => edit(model, () => send("DELETE", `units/${piece.id}`));

/** However it ends, what is shown afterwards is what is stored. @param {SoundModel} model @param {() => Promise<unknown>} work */
async function edit(model, work) {
  try {
    await work();
  } finally {
    if (!model.signal.aborted) await model.load();
    if (selectedUnit.now?.sound_id === model.sound.id) await selectUnit(model.selected?.id ?? null);
  }
}
