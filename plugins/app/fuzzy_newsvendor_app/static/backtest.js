// "How would this have done?": a replay of past sales, with progress and a way to stop.

import { ask } from "./api.js";
import { $, bullets, h, messages, write } from "./dom.js";
import { on, state } from "./store.js";

const [button, bar, status, result] = ["run", "progress", "status", "result"].map((name) => $(`backtest-${name}`));
let request = null;
let outdated = false;

function finish(text) {
  request?.abort();
  request = null;
  bar.hidden = true;
  write(button, "Replay");
  write(status, text);
}

function clear() {
  result.replaceChildren();
  $("backtest-old").hidden = true;
}

function draw({ columns, rows, notes }) {
  const number = (index) => index > 0 && "number";
  const table = h("table", { class: "plain" },
    h("thead", {}, h("tr", {}, columns.map((text, index) => h("th", { scope: "col", class: number(index) }, text)))),
    h("tbody", {}, rows.map((row) => h("tr", {}, row.map((text, index) => h("td", { class: number(index) }, text))))));
  result.replaceChildren(
    h("div", { class: "scroller", tabindex: 0, role: "region", "aria-label": "Ways of ordering, compared" }, table),
    h("ul", { class: "hint" }, bullets(notes)));
  $("backtest-old").hidden = !outdated;
}

button.addEventListener("click", async () => {
  if (request) return finish("Stopped.");
  request = new AbortController();
  outdated = false;
  clear();
  bar.removeAttribute("value");
  bar.hidden = false;
  write(button, "Stop");
  write(status, "Replaying…");
  const onProgress = (value, max) => max && Object.assign(bar, { max, value });
  const last = Number($("backtest-last").value);
  const reply = await ask("backtest", { ...state, last }, { signal: request.signal, onProgress });
  if (!reply) return;
  finish(messages(reply) || reply.summary);
  if (!reply.problems.length) draw(reply);
});

on("changed", () => {
  outdated = true;
  $("backtest-old").hidden = !result.children.length;
});

on("replaced", () => {
  finish("");
  clear();
  $("backtest-needs").hidden = Boolean(state?.files.sales);
  $("backtest-controls").hidden = !state?.files.sales;
});
