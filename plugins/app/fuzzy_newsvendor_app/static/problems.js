// The list of things to put right, each with a way to its place.

import { $, h, keepingFocus } from "./dom.js";
import { changed, emit, on, state } from "./store.js";

const SHOWN = 3;

function remedy(problem, index) {
  const link = (text, onclick) => h("button", { id: `problem-${index}`, class: "link", onclick }, text);
  if (problem.overrule != null) {
    return link("Release it", () => {
      delete state.overrules[problem.overrule];
      $("order").focus();
      changed();
    });
  }
  const placed = problem.row != null || problem.setting || problem.file;
  return placed && link("Show me", () => emit("reveal", problem));
}

on("planned", ({ problems }) => {
  const more = problems.length - SHOWN;
  const heading = $("order-body").hidden ? "Before there can be an order" : "The order below is out of date";
  $("problems").hidden = !problems.length;
  keepingFocus(() => $("problems").replaceChildren(
    h("strong", {}, heading),
    h("ul", {},
      problems.slice(0, SHOWN).map((problem, index) => h("li", {}, problem.message, " ", remedy(problem, index))),
      more > 0 && h("li", {}, `And ${more.toLocaleString("en")} more, marked in your items.`)),
  ));
});

on("replaced", () => ($("problems").hidden = true));
