// "More choices": the parts that are installed, built in or from plugins, with their options.

import { $, field, h, keepingFocus, menu } from "./dom.js";
import { changed, offer, on, state } from "./store.js";

const USUAL = { value: "", label: "The usual" };
const named = (names) => names.map((name) => ({ value: name, label: name }));

function drawOptions(owner, part) {
  return h("div", { class: "options" }, part.options.map((option) => {
    const value = state.settings.options?.[option.key] ?? "";
    const attributes = {
      id: `option-${owner}-${option.key}`,
      oninput: ({ target }) => {
        (state.settings.options ??= {})[option.key] = target.value;
        changed();
      },
    };
    const control = option.choices.length
      ? menu(attributes, [USUAL, ...named(option.choices)], value)
      : h("input", { ...attributes, value, placeholder: option.default, autocomplete: "off" });
    return field(option.label, control, option.help);
  }));
}

function choose(change) {
  change(state.settings);
  draw();
  changed();
}

function drawMenu({ kind, label, parts }) {
  const name = state.settings.parts?.[kind] ?? "";
  const part = parts.find((one) => one.name === name);
  // A part chosen before its plugin was removed stays on the menu, so that it can be unchosen.
  const choices = [...parts.map((one) => ({ value: one.name, label: one.label })), ...named(name && !part ? [name] : [])];
  const oninput = ({ target }) => choose((settings) => ((settings.parts ??= {})[kind] = target.value));
  const control = menu({ id: `part-${kind}`, oninput }, [USUAL, ...choices], name);
  return h("div", {}, field(label, control, part?.summary), part && drawOptions(kind, part));
}

function drawTicks({ kind, label, parts }) {
  const ticked = state.settings.rules ?? [];
  return h("div", { role: "group", "aria-label": label }, h("h3", {}, label), parts.flatMap((part) => {
    const checked = ticked.includes(part.name);
    const oninput = () => choose((settings) => {
      settings.rules = checked ? ticked.filter((name) => name !== part.name) : [...ticked, part.name];
    });
    return [
      h("label", { class: "tick" },
        h("input", { type: "checkbox", id: `part-${kind}-${part.name}`, checked, oninput }),
        h("span", {}, part.label, h("span", { class: "hint" }, part.summary))),
      checked && drawOptions(part.name, part),
    ];
  }));
}

function draw() {
  if (!state) return;
  const kinds = offer.parts.filter(({ parts }) => parts.length);
  keepingFocus(() => $("parts").replaceChildren(...kinds.map((kind) => (kind.many ? drawTicks : drawMenu)(kind))));
}

on("replaced", draw);
