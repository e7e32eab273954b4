/** The ways to come by a target: a stored one, a file, a sound of the library, or a recording. */

import { request, send, url } from "../../api/client.js";
import { button, field, iconButton, select } from "../../ui/controls.js";
import { ask } from "../../ui/dialogs.js";
import { div, fill, h, span } from "../../ui/dom.js";
import { acceptDrops } from "../../ui/drop.js";
import { duration } from "../../ui/format.js";
import { askToGenerate } from "../../ui/generating.js";
import { chooseSound } from "../../ui/sound_chooser.js";
import { toast } from "../../ui/toasts.js";
import { Value } from "../../ui/value.js";
import { leaveOut } from "./marks.js";
import { FREE, LIVE, UNCHOSEN } from "./model.js";
import { record } from "./record.js";
import { typeText } from "./text.js";

/** @import { Sound, Target } from "../../api/types.js" */
/** @import { Composition } from "./model.js" */

/** @type {Record<string, string>} */
const GROUPS = {
  recording: "Recordings",
  score: "Scores",
  table: "Tables",
  curves: "Curves",
  text: "Texts",
};

const LIBRARY = { id: "library", kind: "", name: "A sound of the library…", duration: 0 };

/** Makes the view a place to drop a target on, and gives the other ways. @param {Composition} model @param {HTMLElement} root */
export function targetSources(model, root) {
  /** The name of the file that is on its way. */
  const sending = new Value("");
  const input = h("input", { type: "file" });

  /** @param {Blob} file @param {string} name */
  async function add(file, name) {
    const form = new FormData();
    form.append("file", file, name);
    form.append("name", name);
    sending.set(name);
    try {
      const { id } = await send("POST", "targets", form);
      await model.loadTargets();
      model.chooseTarget(model.targets.now.find((target) => target.id === id) ?? UNCHOSEN);
    } finally {
      sending.set("");
    }
  }

  /** @param {Sound} sound */
  async function borrow({ id, name }) {
    await add(await (await request(url(`sounds/${id}/audio`))).blob(), name);
    leaveOut(model, name);
    toast(`A filter keeps “${name}” from playing itself.`);
  }

  async function generate() {
    const made = await askToGenerate(model.ngrams, model.settings.corpus);
    if (!made) return;
    await model.loadTargets();
    model.chooseTarget(model.targets.now.find(({ id }) => id === made.target.id) ?? UNCHOSEN);
    if (made.preset !== "plain" && made.target.kind === "table") model.choosePreset(made.preset);
    model.change({ corpus: made.corpus ?? model.settings.corpus });
  }

  input.onchange = () => {
    const [file] = input.files ?? [];
    input.value = "";
    return file && add(file, file.name);
  };
  acceptDrops(root, ({ files, items }) => {
    if (files.length === 1 && !items[0].webkitGetAsEntry()?.isDirectory) {
      return add(files[0], files[0].name);
    }
    return toast("A target is one file. Sounds to play it with are added in the Library.");
  });
  return {
    sending,
    generate,
    openFile: () => input.click(),
    record: () => record(add, model.signal),
    typeText: () => typeText(model),
    fromLibrary: () => chooseSound(borrow),
  };
}

/** @typedef {ReturnType<typeof targetSources>} TargetSources */

/** @param {Composition} model @param {TargetSources} sources */
export function targetPicker(model, sources) {
  const place = div("row target");
  const edit = iconButton("edit", "Rename or delete the target", () => editTarget(model));

  function show() {
    const { target } = model.scene.now;
    const stored = model.targets.now.toReversed();
    const all = [
      ...new Set([...(target.duration ? [] : [target]), FREE, LIVE, LIBRARY, ...stored]),
    ];
    const names = stored.map(({ name }) => name);
    const options = all.map(({ id, name, kind, duration: seconds }) => {
      const isTwin = names.indexOf(name) !== names.lastIndexOf(name);
      const label = [isTwin ? `${name} (${id})` : name, seconds && duration(seconds)];
      return { value: String(id), label: label.filter(Boolean).join(" · "), group: GROUPS[kind] };
    });
    /** @param {string} value */
    const choose = (value) => {
      const chosen = all.find(({ id }) => String(id) === value);
      if (chosen && chosen !== LIBRARY) return model.chooseTarget(chosen);
      show();
      return sources.fromLibrary();
    };
    const { now: sending } = sources.sending;
    edit.hidden = typeof target.id !== "number";
    fill(
      place,
      sending
        ? span("pending clip", `Sending ${sending}…`)
        : select("Target", options, `${target.id}`, choose),
    );
  }

  for (const value of [model.scene, model.targets, sources.sending]) value.watch(show);
  let before = { ...model.scene.now, target: UNCHOSEN };

  function toggleLive() {
    if (model.scene.now.target !== LIVE) return model.chooseTarget(LIVE);
    return before.version
      ? model.open(before.version.report.id)
      : model.chooseTarget(before.target);
  }

  const live = button("Live", toggleLive, {
    icon: "microphone",
    title: "Play the corpus from the microphone",
  });
  model.scene.watch((scene) => {
    live.ariaPressed = String(scene.target === LIVE);
    if (scene.target !== LIVE) before = scene;
  });
  return div(
    "row",
    place,
    edit,
    button("Open…", sources.openFile, { title: "A recording, a score, a table or curves" }),
    button("Text…", sources.typeText, { title: "A text for a voice to say" }),
    button("Generate…", sources.generate, { title: "A new sequence from a model" }),
    button("Record…", sources.record, { icon: "record" }),
    live,
  );
}

/** @param {Composition} model */
function editTarget(model) {
  const { target } = model.scene.now;
  const name = h("input", { type: "text", required: true, value: target.name });
  const remove = button("Delete…", confirmDeleting, { kind: "danger" });

  async function rename() {
    /** @type {Target} */
    const renamed = await send("PATCH", `targets/${target.id}`, { name: name.value });
    target.name = renamed.name;
    model.targets.set([...model.targets.now]);
  }

  function confirmDeleting() {
    remove.closest("dialog")?.close();
    const warning = "Its versions keep their audio and their links, but cannot be revised.";
    const run = async () => {
      await send("DELETE", `targets/${target.id}`);
      await model.loadTargets();
      model.chooseTarget(UNCHOSEN);
    };
    const body = [h("p", { class: "muted" }, warning)];
    return ask(`Delete “${target.name}”?`, body, "Delete", run, { danger: true });
  }

  return ask("Target", [field("Name", name)], "Rename", rename, { aside: remove });
}
