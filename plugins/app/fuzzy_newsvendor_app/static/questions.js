// The dialog that shows a file's first rows, and asks what the reader could not tell.

import { $, bullets, confirmed, field, h, menu, messages } from "./dom.js";

export const KINDS = { items: "Items", sales: "Past sales", suppliers: "Suppliers’ terms", events: "Events" };

/** Resolve to {kind, hints, again}, or to null if cancelled. `again` asks for another look. */
export async function askAbout(file, reply) {
  let again = false;
  const kinds = Object.entries(KINDS).map(([value, label]) => ({ value, label }));
  const kind = menu({ id: "file-kind" }, kinds, reply.kind);
  const menus = reply.questions.map(({ choices, value }, index) => menu({ id: `question-${index}` }, choices, value));
  const use = $("questions").querySelector('[value="use"]');
  kind.addEventListener("change", () => {
    again = true; // another kind has other questions
    $("questions").close("use");
  });
  $("questions-title").textContent = reply.ready ? `How ${file.name} is read` : `Help us read ${file.name}`;
  $("questions-problems").textContent = messages(reply) || reply.summary || "Check our guesses against the rows.";
  $("questions-menus").replaceChildren(
    field("This file holds", kind),
    ...reply.questions.map(({ label }, index) => field(label, menus[index])));
  $("preview").parentElement.hidden = !reply.preview.length;
  $("preview").replaceChildren(h("table", { class: "plain" },
    h("tbody", {}, reply.preview.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell)))))));
  $("questions-notes").replaceChildren(...bullets(reply.notes));
  use.hidden = !reply.ready && !menus.length;
  if (!(await confirmed($("questions")))) return null;
  const answers = Object.fromEntries(reply.questions.map(({ key }, index) => [key, menus[index].value]));
  return { kind: kind.value, hints: again ? {} : { ...file.hints, ...answers }, again };
}
