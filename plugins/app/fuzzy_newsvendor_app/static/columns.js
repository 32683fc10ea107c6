// The item table's columns: what they are called, and the dialog that adds and removes them.

import { $, confirmed, h } from "./dom.js";
import { offer, revise, state } from "./store.js";
import { sayDone } from "./toast.js";

export const describe = (name) =>
  offer.columns.find((column) => column.name === name) ?? { name, label: name || "No heading", help: "" };

$("edit-columns").addEventListener("click", async () => {
  const before = state.table.columns;
  const names = [...new Set([...before, ...offer.columns.map((column) => column.name)])];
  const boxes = names.map((name) =>
    h("input", { type: "checkbox", checked: before.includes(name), disabled: name === before[0] }));
  $("column-list").replaceChildren(...names.map(describe).map(({ label, help }, index) =>
    h("label", { class: "tick" }, boxes[index], h("span", {}, label, h("span", { class: "hint" }, help)))));
  $("own-column").value = "";
  if (!(await confirmed($("columns")))) return;
  const own = $("own-column").value.trim();
  const columns = names.filter((name, index) => boxes[index].checked || name === own);
  if (own && !columns.includes(own)) columns.push(own);
  if (JSON.stringify(columns) === JSON.stringify(before)) return;
  revise("changing the columns", ({ table }) => {
    table.rows = table.rows.map((row) => columns.map((name) => row[before.indexOf(name)] ?? ""));
    table.columns = columns;
  });
  sayDone("The columns are changed.");
});
