// The item table, as a grid to type and paste in. Typing never redraws it; a reply only marks it.

import { hasHeadings, parseCells } from "./cells.js";
import { describe } from "./columns.js";
import { $, count, h, keepingFocus, update, write } from "./dom.js";
import { addText } from "./importer.js";
import { Pager } from "./pager.js";
import { changed, on, revise, state } from "./store.js";
import { sayDone } from "./toast.js";

const NEEDED = ["item", "price", "cost"];
const body = $("grid").tBodies[0];
const pager = new Pager($("grid-pager"), $("grid-search"), draw);
let found = []; // the numbers of the rows that the search leaves
let problems = new Map(); // row -> its problems
let ordered = new Map(); // row -> its quantity

const cellAt = (row, column) => $(`cell-${row}-${column}`);
const placeOf = (input) => input.id.split("-").slice(1).map(Number);
const nameOf = (row) => state.table.rows[row][0]?.trim() || `row ${row + 1}`;

function drawRow(row, columns) {
  const cells = columns.map(({ label, numeric }, column) => h("td", { class: numeric && "number" }, h("input", {
    id: `cell-${row}-${column}`,
    value: state.table.rows[row][column] ?? "",
    "aria-label": `${label}, ${column ? nameOf(row) : `row ${row + 1}`}`,
    inputmode: numeric && "decimal",
    autocomplete: "off",
    spellcheck: "false",
  })));
  const remove = h("button",
    { id: `remove-${row}`, class: "quiet", "aria-label": `Remove ${nameOf(row)}`, onclick: () => removeRow(row) }, "×");
  return h("tr", { "data-row": row }, cells, h("td", { class: "end" }, h("span", { class: "ordered" }), remove));
}

function draw() {
  if (!state) return;
  const { rows } = state.table;
  const columns = state.table.columns.map(describe);
  found = pager.filter([...rows.keys()], (row) => rows[row].join(" "));
  $("grid").tHead.replaceChildren(h("tr", {},
    columns.map(({ label, help, numeric }) => h("th", { scope: "col", class: numeric && "number", title: help }, label)),
    h("th", { scope: "col", class: "end" }, "Order")));
  keepingFocus(() => body.replaceChildren(...pager.slice(found).map((row) => drawRow(row, columns))));
  mark();
}

/** Show the last reply. A cell that is only empty is marked as needed, and not scolded. */
function mark() {
  body.querySelectorAll(".message").forEach((message) => message.remove());
  for (const tr of [...body.rows]) {
    const row = Number(tr.dataset.row);
    const own = problems.get(row) ?? [];
    const begun = state.table.rows[row].some(Boolean);
    write(tr.querySelector(".ordered"), ordered.get(row) ?? "");
    tr.querySelectorAll("input").forEach((input, column) => {
      const problem = own.find((one) => one.column === column);
      const needed = problem || (begun && NEEDED.includes(state.table.columns[column]));
      update(input, {
        ariaInvalid: String(Boolean(problem)),
        placeholder: needed ? "needed" : "",
        title: problem?.message ?? "",
      });
    });
    const told = own.filter(({ column }) => column == null || state.table.rows[row][column]?.trim());
    if (told.length) {
      tr.after(h("tr", { class: "message" }, h("td", { colspan: tr.cells.length },
        told.map(({ message }) => h("p", { class: "error" }, message)))));
    }
  }
}

export function goTo(row, column) {
  if (!cellAt(row, column)) {
    if (!found.includes(row)) pager.search.value = "";
    pager.turnTo(pager.search.value ? found.indexOf(row) : row);
    draw();
  }
  cellAt(row, column)?.focus();
  cellAt(row, column)?.select();
}

function addRow() {
  const { rows, columns } = state.table;
  if (rows.at(-1)?.some(Boolean) ?? true) {
    rows.push(columns.map(() => ""));
    changed();
  }
  goTo(rows.length - 1, 0);
}

function removeRow(row) {
  const name = nameOf(row);
  revise(`removing ${name}`, ({ table }) => table.rows.splice(row, 1));
  sayDone(`Removed ${name}.`);
  if (!body.contains(document.activeElement)) $("add-row").focus();
}

function put(cells, column, text) {
  while (cells.length < column) cells.push("");
  cells[column] = text;
}

body.addEventListener("input", ({ target }) => {
  const [row, column] = placeOf(target);
  put(state.table.rows[row], column, target.value);
  changed();
});

body.addEventListener("focusin", ({ target }) => {
  if (!target.matches("input")) return;
  const { label, help } = describe(state.table.columns[placeOf(target)[1]]);
  write($("column-help"), help && `${label}: ${help}`);
});

body.addEventListener("keydown", (event) => {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (!step || event.isComposing || !event.target.matches("input")) return;
  event.preventDefault();
  const [row, column] = placeOf(event.target);
  const next = found[found.indexOf(row) + step];
  if (next !== undefined) goTo(next, column);
  else if (event.key === "Enter" && step > 0 && !pager.search.value) addRow();
});

body.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (!event.target.matches("input") || !/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  const block = parseCells(text);
  const [row, column] = placeOf(event.target);
  if (column === 0 && hasHeadings(block)) return addText(text);
  const targets = found.slice(found.indexOf(row));
  const room = state.table.columns.length - column;
  revise("pasting cells", ({ table }) => block.forEach((cells, index) => {
    const target = table.rows[targets[index] ?? table.rows.push([]) - 1];
    cells.slice(0, room).forEach((cell, offset) => put(target, column + offset, cell));
  }));
  const cut = block.some((cells) => cells.slice(room).some(Boolean));
  sayDone(`Pasted ${count(block.length, "row")}.${cut ? " Cells past the last column were left out." : ""}`);
});

$("add-row").addEventListener("click", addRow);

on("replaced", () => {
  problems = new Map();
  ordered = new Map();
  draw();
  if (!found.length && pager.search.value) {
    pager.search.value = "";
    draw();
  }
});

on("planned", (reply) => {
  problems = new Map();
  for (const problem of reply.problems) problems.set(problem.row, [...(problems.get(problem.row) ?? []), problem]);
  if (reply.groups && !reply.problems.length) {
    ordered = new Map(reply.groups.flatMap((group) => group.lines.map((line) => [line.row, line.quantity_text])));
  }
  mark();
});

on("reveal", ({ row, column }) => row != null && goTo(row, column ?? 0));
