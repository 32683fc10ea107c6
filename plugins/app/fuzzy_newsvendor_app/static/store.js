// The one state of the page, its undo history, and the events that tell the views.
//
// The state is protocol.py's State, or null on the welcome screen, with two more keys: `example`
// (it began as the example) and `reads` (how each kind of file was read).
//
// Events: "replaced" (redraw everything), "changed" (plan again), "planned" (with the reply),
// "reveal" (with a problem to go to) and "unsaved".

import { forgetFilesExcept, keep, loadState, onOtherTab, recall, saveState } from "./storage.js";

const STEPS = 20;
const listeners = {};

export let state = null;
export let offer = null; // the reply to "start"
export let steps = { undo: [], redo: [] }; // each is {label, state}

export const on = (event, listener) => (listeners[event] ??= []).push(listener);
export const emit = (event, detail) => listeners[event]?.forEach((listener) => listener(detail));

/** Call after changing the state in place. */
export function changed() {
  saveState(state).then((saved) => saved || emit("unsaved"));
  emit("changed");
}

function show(next) {
  state = next && { reads: {}, ...next };
  emit("replaced");
}

function move(next) {
  steps.undo = steps.undo.slice(-STEPS);
  keep("steps", steps);
  show(next);
  changed();
}

/** Put another state in place, in a step that can be undone. */
export function replace(label, next) {
  if (state) steps.undo.push({ label, state });
  steps.redo = [];
  move(structuredClone(next));
}

/** Change a copy of the state, in a step that can be undone. */
export function revise(label, change) {
  const next = structuredClone(state);
  change(next);
  replace(label, next);
}

/** Go one step in the direction "undo" or "redo". What was typed since goes on the other pile. */
export function travel(direction) {
  const step = steps[direction].pop();
  if (!step) return;
  steps[direction === "undo" ? "redo" : "undo"].push({ label: step.label, state });
  move(step.state);
}

/** Whether the items are still the example's, however their figures have been played with. */
export function isExample() {
  const names = ({ table }) => JSON.stringify(table.rows.map((row) => row[0]).filter(Boolean));
  return Boolean(state?.example) && names(state) === names(offer.example);
}

export async function restore(reply) {
  offer = reply;
  steps = (await recall("steps")) ?? steps;
  show(await loadState());
  emit("changed");
  onOtherTab((next) => {
    show(next);
    emit("changed");
  });
  const states = [state, ...[...steps.undo, ...steps.redo].map((step) => step.state)].filter(Boolean);
  const files = states.flatMap((one) => [
    ...Object.values(one.files),
    ...Object.values(one.reads).map((read) => read.file),
  ]);
  forgetFilesExcept(new Set(files.map((file) => file.id)));
}
