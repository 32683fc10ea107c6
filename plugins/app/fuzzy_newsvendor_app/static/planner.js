// Asks for a new order after every change, and says whether the one on show is current.
//
// body[data-order] is "working", "current" or "refused". A change aborts the request before it,
// so only the answer to the latest state is ever shown.

import { ask } from "./api.js";
import { $, count, holdingStill, write } from "./dom.js";
import { emit, on, state } from "./store.js";

const PAUSE = 15; // ms: enough to merge a key that repeats, too little to notice
const GRACE = 450; // a number that is half typed is not yet a mistake
const RETRY = 3000;
let request = null;
let timer = 0;
let typedAt = -Infinity;

function mark(order, text) {
  document.body.dataset.order = order;
  write($("freshness"), text);
}

function show(reply) {
  holdingStill(() => emit("planned", reply));
  const { problems } = reply;
  if (problems.length) {
    const old = !$("order-body").hidden;
    mark("refused", old ? "Out of date" : "");
    write($("glance"), `${old ? "Out of date" : "No order yet"}: ${count(problems.length, "thing")} to put right`);
  } else {
    mark("current", "");
    const figures = reply.groups.length ? reply.headline.slice(0, 2) : [];
    write($("glance"), figures.map(({ label, text }) => `${label} ${text}`).join(" · "));
  }
  if (problems[0]?.gone) timer = setTimeout(plan, RETRY, request.signal);
}

async function plan(signal) {
  const onProgress = (done, total) => {
    if (total && !signal.aborted) mark("working", `Updating… ${Math.round((100 * done) / total)}%`);
  };
  const reply = await ask("plan", state, { signal, onProgress });
  if (!reply) return;
  const wait = reply.problems.length ? typedAt + GRACE - performance.now() : 0;
  if (wait > 0) timer = setTimeout(show, wait, reply);
  else show(reply);
}

function replan() {
  request?.abort();
  clearTimeout(timer);
  if (!state) return;
  request = new AbortController();
  mark("working", "Updating…");
  timer = setTimeout(plan, PAUSE, request.signal);
}

on("changed", replan);
document.addEventListener("input", () => (typedAt = performance.now()));
