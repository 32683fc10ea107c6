// Starts the page. Each view listens to the store from the moment that it is imported.

import "./order.js";
import "./problems.js";
import "./settings.js";
import "./parts.js";
import "./files.js";
import "./backtest.js";
import "./downloads.js";
import "./planner.js";
import { ask } from "./api.js";
import { $, messages } from "./dom.js";
import { goTo } from "./grid.js";
import { offer, on, replace, restore, state, steps, travel } from "./store.js";
import { say, sayDone } from "./toast.js";

function warn(text) {
  $("trouble").textContent = text;
  $("trouble").hidden = false;
}

on("unsaved", () => warn("This browser cannot keep your changes. Download your table before you leave."));

on("replaced", () => {
  document.body.dataset.view = state ? "work" : "welcome";
  for (const direction of ["undo", "redo"]) {
    const step = steps[direction].at(-1);
    $(direction).hidden = !step;
    $(direction).title = step ? `${$(direction).textContent} ${step.label}` : "";
  }
});

for (const [direction, other, done] of [["undo", "redo", "Undid"], ["redo", "undo", "Redid"]]) {
  $(direction).addEventListener("click", () => {
    const { label } = steps[direction].at(-1);
    travel(direction);
    say(`${done} ${label}.`);
    if ($(direction).hidden) $(other).focus();
  });
}

$("use-example").addEventListener("click", () => {
  replace("opening the example", { ...offer.example, example: true });
  $("order").focus();
});

$("use-blank").addEventListener("click", () => {
  replace("starting a table", offer.blank);
  goTo(0, 0);
});

$("start-over").addEventListener("click", () => {
  replace("starting over", null);
  sayDone("The page is cleared.");
  $("welcome-title").focus();
});

const reply = await ask("start", {});
if (reply.problems.length) {
  $("starting").hidden = true;
  warn(`${messages(reply)} Then reload this page.`);
} else {
  await restore(reply);
}
