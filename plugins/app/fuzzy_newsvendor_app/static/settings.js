// The everyday choices: budget, care, day.

import { $, options, write } from "./dom.js";
import { changed, offer, on, state } from "./store.js";

const controls = [...document.querySelectorAll("[data-setting]")];
let plannedDay = "";

for (const control of controls) {
  control.setAttribute("aria-describedby", `${control.id}-hint`);
  control.addEventListener("input", () => {
    state.settings[control.id] = control.value;
    changed();
  });
}

$("whole").addEventListener("input", () => {
  state.settings.whole = $("whole").checked;
  changed();
});

/** Until a day is chosen, show the one that the order is for. */
function showDay() {
  if (state && !state.settings.day && document.activeElement !== $("day")) $("day").value = plannedDay;
}

$("day").addEventListener("blur", showDay);

on("replaced", () => {
  if (!state) return;
  if (!$("careful").length) {
    const none = offer.holidays.some(({ value }) => !value) ? [] : [{ value: "", label: "None" }];
    $("careful").append(...options(offer.careful));
    $("holidays").append(...options([...none, ...offer.holidays]));
  }
  for (const control of controls) control.value = state.settings[control.id] || (control.options?.[0].value ?? "");
  $("whole").checked = state.settings.whole ?? offer.blank.settings.whole;
  $("with-sales").hidden = !state.files.sales;
});

on("changed", () => {
  const overridden = Boolean(state?.settings.parts?.policy);
  $("careful").disabled = overridden;
  $("careful-hint").dataset.hint = overridden ? "Set by the goal under “More choices”." : "";
});

on("planned", ({ problems, day }) => {
  for (const control of controls) {
    const problem = problems.find(({ setting }) => setting === control.id);
    const hint = $(`${control.id}-hint`);
    control.ariaInvalid = Boolean(problem);
    hint.className = problem ? "error" : "hint";
    write(hint, problem?.message ?? hint.dataset.hint);
  }
  plannedDay = day ?? plannedDay;
  showDay();
});

on("reveal", ({ setting }) => {
  if (!setting) return;
  const control = controls.find(({ id }) => id === setting) ?? $("more").firstElementChild;
  if ($("more").contains(control)) $("more").open = true;
  control.focus();
});
