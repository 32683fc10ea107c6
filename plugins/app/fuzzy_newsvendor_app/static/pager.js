// Search and paging, so that a table of any length puts only a page of rows on the screen.

import { h, write } from "./dom.js";

const SIZE = 25;
const SEARCH_FROM = 12;

const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export class Pager {
  page = 0;

  constructor(element, search, redraw) {
    const button = (text, step) => h("button", {
      onclick: (event) => {
        if (event.target.ariaDisabled === "true") return;
        this.page += step;
        redraw();
      },
    }, text);
    Object.assign(this, { element, search, back: button("Previous", -1), next: button("Next", 1) });
    this.place = h("span", { class: "hint", role: "status" });
    element.append(this.place, this.back, this.next);
    search.addEventListener("input", () => {
      this.page = 0;
      redraw();
    });
  }

  /** The entries whose text has the words searched for. */
  filter(entries, textOf) {
    const words = fold(this.search.value).split(/\s+/).filter(Boolean);
    this.search.hidden = entries.length < SEARCH_FROM && !words.length && document.activeElement !== this.search;
    if (!words.length) return entries;
    return entries.filter((entry) => {
      const text = fold(textOf(entry));
      return words.every((word) => text.includes(word));
    });
  }

  /** This page of the entries. */
  slice(entries) {
    const total = entries.length;
    const last = Math.max(0, Math.ceil(total / SIZE) - 1);
    this.page = Math.min(this.page, last);
    const from = this.page * SIZE;
    const [first, end, all] = [from + 1, Math.min(from + SIZE, total), total].map((n) => n.toLocaleString("en"));
    write(this.place, total ? `${first}–${end} of ${all}` : "Nothing matches.");
    this.element.hidden = !last && (total > 0 || !this.search.value);
    this.back.hidden = this.next.hidden = !last;
    // Not `disabled`, which would throw the focus off the button.
    this.back.ariaDisabled = this.page === 0;
    this.next.ariaDisabled = this.page === last;
    return entries.slice(from, from + SIZE);
  }

  turnTo(position) {
    this.page = Math.floor(position / SIZE);
  }
}
