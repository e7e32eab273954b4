/** Finds the sounds among dropped or chosen files, as `caterpillar add` does. */

/** @typedef {{file: File, path: string}} Picked */
/** @typedef {{file: File, name: string, sidecars: Record<string, File>}} SoundFile */
/** @typedef {{sounds: SoundFile[], skipped: string[], folder: string}} Findings */

const AUDIO_ENDINGS = `wav wave bwf rf64 w64 aif aiff aifc caf au snd sph nist voc sf ircam flac wv
  ape tta ogg oga opus mp2 mp3 aac m4a m4b mp4 wma ac3 amr mka webm`.split(/\s+/);
const SIDECAR_ENDINGS = {
  labels: ["textgrid", "lab", "txt", "csv", "tsv", "sdif"],
  score: ["musicxml", "mxl", "mid", "midi", "xml"],
};
/** Speech corpora keep their labels in such folders, beside that of the sounds. */
const LABEL_FOLDERS = "textgrid textgrids alignments lab labs label labels txt".split(" ");

/** Call it within the event, since a drop's items are gone afterwards. @param {DataTransfer} transfer */
export async function droppedFiles(transfer) {
  const walks = [...transfer.items].map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? walk(entry) : file ? [{ file, path: file.name }] : [];
  });
  return (await Promise.all(walks)).flat();
}

/** @param {FileSystemEntry} entry @returns {Promise<Picked[]>} */
async function walk(entry) {
  if (entry.isFile) {
    const file = await new Promise((done, fail) =>
      /** @type {FileSystemFileEntry} */ (entry).file(done, fail),
    );
    return [{ file, path: entry.fullPath.slice(1) }];
  }
  if (isHidden(entry.name)) return [];
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  const found = [];
  // A reader gives a hundred entries at a time.
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const entries = await new Promise((done, fail) => reader.readEntries(done, fail));
    if (!entries.length) return found.flat();
    found.push(...(await Promise.all(entries.map(walk))));
  }
}

/** @param {string} name */
const isHidden = (name) => name.startsWith(".") || name === "__MACOSX";

/**
 * Names are relative to the folder that was added. A file on its own counts whatever its ending.
 * @param {Picked[]} picked
 * @returns {Findings}
 */
export function findSounds(picked) {
  const visible = picked
    .map(({ file, path }) => ({ file, path: path.normalize("NFC") }))
    .filter(({ path }) => !path.split("/").some(isHidden))
    .sort((a, b) => a.path.localeCompare(b.path));
  const byPath = new Map(visible.map(({ file, path }) => [path.toLowerCase(), file]));
  /** @param {string} path */
  const isAudio = (path) =>
    AUDIO_ENDINGS.some((ending) => path.toLowerCase().endsWith(`.${ending}`));
  const sidecars = new Map(
    visible
      .filter(({ path }) => isAudio(path))
      .map(({ file, path }) => [file, beside(path, byPath)]),
  );
  const used = new Set([...sidecars.values()].flatMap(Object.values));
  const rest = visible.filter(({ file }) => !used.has(file));
  /** @param {Picked} item */
  const counts = ({ file, path }) => sidecars.has(file) || !path.includes("/");
  return {
    sounds: rest.filter(counts).map(({ file, path }) => ({
      file,
      name: path.slice(path.indexOf("/") + 1),
      sidecars: sidecars.get(file) ?? {},
    })),
    skipped: rest.filter((item) => !counts(item)).map(({ path }) => path),
    folder: visible.find(({ path }) => path.includes("/"))?.path.split("/")[0] ?? "",
  };
}

/** For take.wav: take.wav.txt, take.txt and so on. @param {string} path @param {Map<string, File>} byPath */
function beside(path, byPath) {
  const stems = [path, path.replace(/\.\w+$/, "")].map((stem) => stem.toLowerCase());
  const siblings = LABEL_FOLDERS.map((name) => stems[1].replace(/[^/]+(?=\/[^/]*$)/, name));
  const found = Object.entries(SIDECAR_ENDINGS).flatMap(([kind, endings]) => {
    const tried = kind === "labels" ? [...stems, ...siblings] : stems;
    const files = tried.flatMap((stem) => endings.map((ending) => byPath.get(`${stem}.${ending}`)));
    const file = files.find(Boolean);
    return file ? [/** @type {[string, File]} */ ([kind, file])] : [];
  });
  return Object.fromEntries(found);
}
