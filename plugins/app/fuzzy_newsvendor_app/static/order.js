// The order: its figures, and its lines by supplier.

import { $, arrange, bullets, count, facts, h, write } from "./dom.js";
import { OrderLine } from "./line.js";
import { Pager } from "./pager.js";
import { changed, isExample, on, state } from "./store.js";

const pager = new Pager($("order-pager"), $("order-search"), drawLines);
let plan = null; // the last that was not refused
let problems = [];
let views = new Map(); // item -> OrderLine, kept so that the focus and the caret survive

function supplierRow({ supplier, note, spend }) {
  return h("tr", { class: "supplier" },
    h("th", { colspan: 2 }, supplier || "Other items", note && h("span", { class: "hint" }, note)),
    h("td", { class: "number money" }, spend),
    h("td", { class: "wide-only" }));
}

function drawLines() {
  const all = (plan?.groups ?? []).flatMap((group) => group.lines.map((line) => ({ group, line })));
  const shown = pager.slice(pager.filter(all, ({ group, line }) => `${line.item} ${group.supplier}`));
  const grouped = plan?.groups.some((group) => group.supplier);
  const before = views;
  views = new Map();
  const rows = shown.flatMap(({ group, line }, index) => {
    const view = before.get(line.item) ?? new OrderLine(line.item, drawLines);
    views.set(line.item, view);
    view.show(line, problems.find((problem) => problem.overrule === line.item));
    return grouped && shown[index - 1]?.group !== group ? [supplierRow(group), ...view.rows] : view.rows;
  });
  arrange($("lines").tBodies[0], rows);
}

function draw() {
  const any = Boolean(plan?.groups.length);
  $("order-body").hidden = !any;
  $("order-empty").hidden = any || !plan || problems.length > 0;
  write($("order-title"), plan?.title || "Your order");
  drawLines();
  if (!any) return;
  $("headline").replaceChildren(...facts(plan.headline));
  $("method").replaceChildren(...facts(plan.method));
  $("terms").replaceChildren(...facts(plan.terms));
  write($("summary"), plan.summary);
  write($("overruled-text"), plan.overruled);
  write($("command"), plan.command);
  write($("command-note"), plan.command_note);
  $("overruled").hidden = !plan.overruled;
  $("order-notes").hidden = !plan.notes.length;
  write($("order-notes").firstChild, `${count(plan.notes.length, "thing")} worth knowing`);
  $("order-notes").lastChild.replaceChildren(...bullets(plan.notes));
  document.querySelector('[data-download="suppliers"]').hidden = !plan.groups.some((group) => group.supplier);
}

on("replaced", () => {
  // Other items make the old order meaningless; anything less only makes it out of date.
  const names = new Set(state?.table.rows.map((row) => row[0]?.trim()));
  if (!plan?.groups.some(({ lines }) => lines.some(({ item }) => names.has(item)))) {
    plan = null;
    pager.page = 0;
    pager.search.value = "";
  }
  problems = [];
  draw();
});

on("changed", () => ($("example-tag").hidden = !isExample()));

on("planned", (reply) => {
  problems = reply.problems;
  if (!problems.length) plan = reply;
  draw();
  if (!problems.length) views.forEach((view) => view.explain());
});

$("release-all").addEventListener("click", () => {
  state.overrules = {};
  $("order").focus({ preventScroll: true });
  changed();
});
