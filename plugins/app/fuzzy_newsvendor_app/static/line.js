// One line of the order: its quantity, which can be overruled, and the explanation it opens to.

import { ask } from "./api.js";
import { demandChart, salesChart } from "./charts.js";
import { facts, h, messages, update, write } from "./dom.js";
import { changed, state } from "./store.js";

let made = 0;

export class OrderLine {
  typing = false;
  open = false;

  constructor(item, redraw) {
    Object.assign(this, { item, redraw });
    this.opener = h("button", { class: "opener", "aria-expanded": "false", onclick: () => this.toggle() }, item);
    this.note = h("span", { class: "hint" });
    this.error = h("span", { class: "error", id: `line-error-${made++}` });
    this.release = h("button", {
      class: "link",
      "aria-label": `Release ${item}`,
      onclick: () => {
        this.input.focus();
        this.letGo();
      },
    }, "Release");
    this.input = h("input", {
      "aria-label": `Order of ${item}`,
      "aria-describedby": this.error.id,
      inputmode: "decimal",
      autocomplete: "off",
      onfocus: () => this.input.select(),
      oninput: () => {
        this.typing = true;
        this.overrule(this.input.value);
      },
      onblur: () => {
        this.typing = false;
        this.fill();
      },
      onkeydown: (event) => event.key === "Escape" && this.typed && this.letGo(),
    });
    this.spend = h("td", { class: "number money" });
    this.profit = h("td", { class: "number money wide-only" });
    this.row = h("tr", { class: "line" },
      h("th", { scope: "row" }, this.opener, this.note, this.release, this.error),
      h("td", { class: "number" }, this.input), this.spend, this.profit);
    this.detail = h("tr", { class: "detail" }, h("td", {}, "Looking…"));
  }

  get rows() {
    return this.open ? [this.row, this.detail] : [this.row];
  }

  /** Own keys only, for an item may be called "constructor". */
  get typed() {
    return state && Object.hasOwn(state.overrules, this.item) ? state.overrules[this.item] : "";
  }

  overrule(text) {
    state.overrules = { ...state.overrules, [this.item]: text };
    if (!text.trim()) delete state.overrules[this.item];
    changed();
  }

  letGo() {
    this.typing = false;
    this.overrule("");
  }

  fill() {
    const planned = this.line.quantity_text.replaceAll(",", "");
    const text = this.typed || planned;
    update(this.input, { placeholder: planned });
    if (this.typing || this.input.value === text) return;
    this.input.value = text;
    if (document.activeElement === this.input) this.input.select(); // so that typing still replaces it
  }

  show(line, problem) {
    this.line = line;
    const why = line.overruled ? `we suggest ${line.suggested}` : line.reason;
    write(this.note, [line.packs, why].filter(Boolean).join(" · "));
    write(this.error, problem?.message ?? "");
    write(this.spend, line.spend);
    write(this.profit, line.profit);
    this.row.classList.toggle("overruled", Boolean(this.typed));
    this.release.hidden = !this.typed;
    this.input.ariaInvalid = Boolean(problem);
    // A narrow screen drops a column, and a span over it would bring its width back.
    this.detail.firstChild.colSpan = matchMedia("(max-width: 46rem)").matches ? 3 : 4;
    this.fill();
  }

  toggle() {
    this.opener.ariaExpanded = this.open = !this.open;
    this.redraw();
    this.explain();
  }

  async explain() {
    this.request?.abort();
    if (!this.open) return;
    this.request = new AbortController();
    const reply = await ask("item", { ...state, item: this.item }, { signal: this.request.signal });
    if (!reply) return;
    const cell = this.detail.firstChild;
    if (reply.problems.length) return cell.replaceChildren(messages(reply));
    cell.replaceChildren(
      h("p", {}, reply.reasons.join(" ")),
      h("div", { class: "charts" },
        demandChart(reply.demand, this.line.quantity), reply.sales && salesChart(reply.sales)),
      h("dl", { class: "facts" }, facts(reply.facts)),
    );
  }
}
