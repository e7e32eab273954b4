/** Locking, banning and swapping. They take effect at the next render. */

import { count, whole } from "../../ui/format.js";
import { describeChanges } from "./recipes.js";

/** @import { Offer } from "../../api/types.js" */
/** @import { Composition } from "./model.js" */
/** @import { Chosen, Version } from "./version.js" */

/** The ids of the units that never play. @param {Composition} model @returns {Set<number>} */
export const bansOf = (model) => new Set(model.settings["constraints.ban"]);

/** @param {Composition} model @param {number[]} ids @param {boolean} isBanned */
export function setBanned(model, ids, isBanned) {
  const [bans, { version }] = [bansOf(model), model.scene.now];
  for (const id of ids) isBanned ? bans.add(id) : bans.delete(id);
  model.change({ "constraints.ban": [...bans].sort((a, b) => a - b) }, true);
  if (version && isBanned) release(version, ({ unit }) => bans.has(unit));
}

/** @param {Composition} model @param {Version} version @param {Chosen[]} units @param {boolean} isLocked */
export function setLocked(model, version, units, isLocked) {
  const locks = new Set(version.locks.now);
  for (const unit of units) isLocked ? locks.add(unit) : locks.delete(unit);
  version.locks.set(locks);
  if (!isLocked) return;
  version.swaps.set(new Map([...version.swaps.now].filter(([unit]) => !locks.has(unit))));
  const ids = units.map(({ unit }) => unit);
  setBanned(model, ids, false);
}

/** Null takes the swap back. @param {Composition} model @param {Version} version @param {Chosen} unit @param {Offer | null} offer */
export function swap(model, version, unit, offer) {
  const swaps = new Map(version.swaps.now);
  if (offer) swaps.set(unit, offer);
  else swaps.delete(unit);
  version.swaps.set(swaps);
  setLocked(model, version, [unit], false);
  if (offer) setBanned(model, [offer.unit], false);
}

/** The filter that keeps a whole sound out. @param {string} name */
export const filterAgainst = (name) => `sound!="${name.replaceAll('"', '""')}"`;

/** @param {Composition} model @param {string} name A sound's. */
export function leaveOut(model, name) {
  const { version } = model.scene.now;
  model.change({ filters: [...new Set([...model.settings.filters, filterAgainst(name)])] });
  if (version) release(version, ({ sound }) => sound === name);
}

/** Drops the locks and swaps that could not hold. @param {Version} version @param {(offer: Offer) => boolean} isOut */
function release({ locks, swaps }, isOut) {
  locks.set(new Set([...locks.now].filter((unit) => !isOut(unit))));
  swaps.set(new Map([...swaps.now].filter(([, offer]) => !isOut(offer))));
}

/** The `keep` and `force` of a revision. @param {Composition} model */
export function pinsOf({ parent, holdsPins }) {
  if (!parent || !holdsPins) return { keep: [], force: [] };
  return {
    keep: [...parent.locks.now].map(({ place }) => place),
    force: [...parent.swaps.now].map(([{ target_start, target_end, layer }, { unit }]) => ({
      time: (target_start + target_end) / 2,
      unit,
      layer,
    })),
  };
}

/** How the next render will differ from the version that is shown. @param {Composition} model */
export function pendingChanges(model) {
  const { version } = model.scene.now;
  if (!version) return [];
  const { locks, swaps, pinned, settings } = version;
  const moved = model.parent
    ? describeChanges(settings, model.settings)
    : [`preset ${model.draft.now.preset}`];
  const [before, now] = [new Set(settings["constraints.ban"]), bansOf(model)];
  const bans = differences(before, now, "banned", "allowed again");
  if (!model.holdsPins) {
    const dropped = locks.now.size + swaps.now.size;
    return [...moved, ...bans, ...(dropped ? [`drops ${count(dropped, "lock")}`] : [])];
  }
  const swapped = swaps.now.size ? [`${whole(swaps.now.size)} swapped`] : [];
  return [...differences(pinned, locks.now, "locked", "unlocked"), ...bans, ...swapped, ...moved];
}

/** Such as `3 locked`. @template T @param {Set<T>} before @param {Set<T>} now @param {string} added @param {string} removed */
export function differences(before, now, added, removed) {
  const gained = [...now].filter((item) => !before.has(item)).length;
  const lost = before.size + gained - now.size;
  return [gained && `${whole(gained)} ${added}`, lost && `${whole(lost)} ${removed}`].filter(
    (text) => text !== 0,
  );
}
