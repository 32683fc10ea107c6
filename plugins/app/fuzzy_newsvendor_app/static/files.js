// "Your files": what was read from each, and what was skipped.

import { $, bullets, count, h, write } from "./dom.js";
import { read } from "./importer.js";
import { KINDS } from "./questions.js";
import { on, revise, state } from "./store.js";
import { sayDone } from "./toast.js";

function remove(kind, name) {
  revise(`removing ${name}`, ({ files, reads }) => {
    delete files[kind];
    delete reads[kind];
  });
  sayDone(`Removed ${name}.`);
  $("files").focus();
}

function entry(kind) {
  const { file = state.files[kind], summary, notes = [] } = state.reads[kind] ?? {};
  if (!file) return "";
  const link = (text, onclick) => h("button", { class: "link", "aria-label": `${text}: ${file.name}`, onclick }, text);
  return h("li", {},
    h("strong", {}, file.name),
    h("p", { class: "hint" }, summary || KINDS[kind]),
    h("p", { class: "error", "data-file": kind }),
    notes.length > 0 && h("details", { class: "hint", open: notes.length < 3 },
      h("summary", {}, `Skipped or supposed: ${count(notes.length, "note")}`), h("ul", {}, bullets(notes))),
    link("How it is read", () => read(file, kind)),
    kind !== "items" && link("Remove", () => remove(kind, file.name)));
}

on("replaced", () => state && $("file-list").replaceChildren(...Object.keys(KINDS).map(entry)));

on("planned", ({ problems }) => {
  for (const place of document.querySelectorAll("[data-file]")) {
    write(place, problems.find(({ file }) => file === place.dataset.file)?.message ?? "");
  }
});

on("reveal", ({ file, row }) => file && row == null && $("files").focus());
