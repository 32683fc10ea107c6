// Bringing files and pasted cells in, one after another.

import { ask, refusal, upload } from "./api.js";
import { $, confirmed, count, messages } from "./dom.js";
import { askAbout } from "./questions.js";
import { isExample, offer, replace, state } from "./store.js";
import { hush, say, sayDone } from "./toast.js";

let queue = Promise.resolve();

const hasOwnItems = () => state && !isExample() && state.table.rows.some((row) => row.some(Boolean));

function adopt(file, { kind, table, summary, notes, file: kept }, formerKind) {
  const had = Boolean(state);
  const next = structuredClone(state ?? { reads: {}, ...offer.blank });
  if (formerKind && formerKind !== kind) {
    delete next.files[formerKind];
    delete next.reads[formerKind];
  }
  if (table) {
    Object.assign(next, { table, overrules: {}, example: false });
    delete next.reads.items;
    if (isExample()) next.settings = structuredClone(offer.blank.settings);
    for (const [key, { id }] of Object.entries(offer.example.files)) {
      if (next.files[key]?.id !== id) continue;
      delete next.files[key];
      delete next.reads[key];
    }
  }
  if (kept) next.files[kind] = kept;
  if (kind === "sales") next.settings.day = ""; // the old day may lie among the new sales
  next.reads[kind] = { file: kept ?? file, summary, notes };
  replace(`adding ${file.name}`, next);
  const noted = notes.length ? ` See ${count(notes.length, "note")} under “Your files”.` : "";
  (had ? sayDone : say)(`${file.name}: ${summary.replace(/\.$/, "")}.${noted}`);
  $("order").focus();
}

/** Read an uploaded file, asking until it is understood. With `formerKind`, ask in any case. */
export async function read(file, formerKind) {
  let kind = formerKind ?? "";
  let look = Boolean(formerKind);
  for (;;) {
    const request = new AbortController();
    say(`Reading ${file.name}…`, { stay: true, action: ["Stop", () => request.abort()] });
    const table = formerKind || hasOwnItems() ? state.table : undefined;
    const reply = await ask("load", { file, kind, table }, { signal: request.signal });
    if (!reply) return;
    if (!reply.kind) return say(`${file.name}: ${messages(reply)}`, { stay: true });
    hush();
    if (reply.ready && !look) {
      adopt(file, reply, formerKind);
      return reply.terms && !formerKind ? read(reply.terms) : undefined;
    }
    const answer = await askAbout(file, reply);
    if (!answer) return;
    file = { ...file, hints: answer.hints };
    ({ kind, again: look } = answer);
  }
}

function addFiles(files) {
  for (const file of files) {
    queue = queue
      .then(async () => read({ id: await upload(file), name: file.name, hints: {} }))
      .catch((error) => say(`${file.name}: ${messages(refusal(error))}`, { stay: true }));
  }
}

export const addText = (text) => addFiles([new File([text], "pasted cells")]);

for (const button of document.querySelectorAll('[data-do="choose"]')) {
  button.addEventListener("click", () => $("picker").click());
}

$("picker").addEventListener("change", ({ target }) => {
  addFiles([...target.files]);
  target.value = ""; // so that the same file can be chosen again
});

for (const button of document.querySelectorAll('[data-do="paste"]')) {
  button.addEventListener("click", async () => {
    $("pasted").select();
    if (await confirmed($("paste"))) addText($("pasted").value);
  });
}

document.addEventListener("paste", (event) => {
  if (!offer || event.defaultPrevented || event.target.closest?.("input, textarea, dialog")) return;
  const text = event.clipboardData.getData("text/plain");
  // A spreadsheet copies a picture of the cells too, so text comes first.
  if (text.trim().includes("\n")) addText(text);
  else addFiles([...event.clipboardData.files]);
});

const carriesFiles = (event) => offer && event.dataTransfer.types.includes("Files");

document.addEventListener("dragover", (event) => {
  if (!carriesFiles(event)) return;
  event.preventDefault();
  $("drop").hidden = false;
});

document.addEventListener("dragleave", (event) => ($("drop").hidden ||= !event.relatedTarget));

document.addEventListener("drop", (event) => {
  $("drop").hidden = true;
  if (!carriesFiles(event)) return;
  event.preventDefault();
  addFiles([...event.dataTransfer.files]);
});
