// Putting results on the page. Whatever a user or a file says goes in as text.

import { all, byId } from "../../src/lab/report/elements.js";
import { setUpHover } from "../../src/lab/report/hover.js";

export function setText(id: string, text: string): void {
  const element = byId(id, HTMLElement);
  if (element.textContent !== text) element.textContent = text;
}

/** A line would otherwise break after the hyphens of a flag. */
export function setWords(id: string, text: string): void {
  const word = (textContent: string) => Object.assign(document.createElement("span"), { textContent });
  byId(id, HTMLElement).replaceChildren(...(text.match(/\S+\s*/g) ?? []).map(word));
}

/** The library escapes the names in its charts. */
export function setCharts(id: string, charts: string[]): void {
  const frame = byId(id, HTMLElement);
  frame.innerHTML = charts.join("");
  all(":scope > svg", SVGElement, frame).forEach(setUpHover);
}

export function signed(value: number, decimals: number): string {
  const digits = Math.abs(value).toFixed(decimals);
  return `${Number(digits) === 0 ? "" : value < 0 ? "\u2212" : "+"}${digits}`;
}

/** Chooses a value, which joins the list for as long as it is chosen if it is not there. */
export function setChoice(select: HTMLSelectElement, value: string): void {
  if (select.value === value) return;
  select.querySelector(".extra")?.remove();
  if (![...select.options].some((option) => option.value === value)) {
    select.add(Object.assign(new Option(value, value), { className: "extra" }));
  }
  select.value = value;
}
