// A passing message at the foot of the page.

import { $, h } from "./dom.js";
import { on, travel } from "./store.js";

let timer = 0;

export function hush() {
  clearTimeout(timer);
  $("toast").replaceChildren();
}

/** `action` is [label, function]. A message that stays must be dismissed, or replaced. */
export function say(text, { action, stay } = {}) {
  hush();
  const [label, act] = action ?? (stay ? ["Close", () => {}] : []);
  const onclick = () => {
    hush();
    act();
  };
  $("toast").append(h("span", {}, text), label ? h("button", { class: "link", onclick }, label) : "");
  if (!stay) timer = setTimeout(hush, 8000);
}

export const sayDone = (text) => say(text, { action: ["Undo", () => travel("undo")] });

on("replaced", hush);
