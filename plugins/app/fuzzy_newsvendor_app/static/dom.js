// Building elements. Text only ever becomes a text node, so a name cannot become markup.

export const $ = (id) => document.getElementById(id);

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

export const h = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Set text only if it differs: a screen reader repeats what is set again. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Set only the properties that differ: setting any makes the browser lay the table out again. */
export function update(element, properties) {
  for (const [name, value] of Object.entries(properties)) if (element[name] !== value) element[name] = value;
}

/** Make `wanted` the children, leaving in place those that stay, so that they keep the focus. */
export function arrange(parent, wanted) {
  const staying = new Set(wanted);
  for (const child of [...parent.children]) if (!staying.has(child)) child.remove();
  wanted.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

/** Redraw, then give the focus back to the element with the same id. */
export function keepingFocus(redraw) {
  const { id } = document.activeElement;
  redraw();
  if (id && document.activeElement.id !== id) $(id)?.focus();
}

/** Redraw, and scroll so that the box being typed in stays where it is on the screen. */
export function holdingStill(redraw) {
  const box = document.activeElement;
  const { top } = box.getBoundingClientRect();
  redraw();
  if (box.matches("main input") && box.isConnected && top > 0 && top < innerHeight) {
    scrollBy(0, box.getBoundingClientRect().top - top);
  }
}

/** Open a dialog, and resolve to whether it was closed by its "use" button. */
export function confirmed(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "use"), { once: true }));
}

export function menu(attributes, choices, value) {
  const select = h("select", attributes, options(choices));
  if (choices.some((choice) => choice.value === value)) select.value = value;
  return select;
}

export const options = (choices) => choices.map(({ value, label }) => h("option", { value }, label));

export const field = (label, control, hint) =>
  h("div", { class: "field" }, h("label", { for: control.id }, label), control,
    hint && h("p", { class: "hint" }, hint));

export const facts = (list) =>
  list.map(({ label, text }) => h("div", {}, h("dt", {}, label), h("dd", {}, text)));

export const bullets = (texts) => texts.map((text) => h("li", {}, text));

export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

export const messages = (reply) => reply.problems.map((problem) => problem.message).join(" ");
