// The report's own behaviour. `page.rs` puts the files that this imports in front of it.

import { all, byId } from "./elements.js";
import { setUpHover } from "./hover.js";
import { setUpWipe } from "./wipe.js";

/** @typedef {{ name: string, url: string, caption?: string, note?: string | null }} Side */
/** @typedef {{ name: string, aspect: number, original: string, sizes: { name: string, sides: Side[] }[] }} Scene */

function setUpMetricSwitch() {
  const buttons = all("#metrics button", HTMLButtonElement);
  for (const button of buttons) {
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", String(other === button));
      for (const part of all("[data-metric]", HTMLElement))
        part.hidden = part.dataset.metric !== button.value;
    };
  }
}

/** @param {HTMLTableElement} table */
function setUpSorting(table) {
  const headings = all("th", HTMLElement, table);
  headings.forEach((heading, column) => {
    heading.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rows = all("tbody tr", HTMLTableRowElement, table).map((row) => {
        const text = row.cells[column]?.textContent ?? "";
        return { row, text, number: text === "n/a" ? sign * Number.MAX_VALUE : parseFloat(text) };
      });
      if (column === 0)
        rows.sort((a, b) => sign * a.text.localeCompare(b.text, undefined, { numeric: true }));
      else rows.sort((a, b) => sign * (a.number - b.number));
      for (const { row } of rows) table.tBodies[0]?.append(row);
    };
  });
}

/** @param {Scene[]} scenes */
function setUpViewer(scenes) {
  const sizes = scenes[0]?.sizes;
  if (!sizes?.[0]) return;
  /** @type {(id: string, names: string[], chosen: number) => void} */
  const fill = (id, names, chosen) => {
    byId(id, HTMLSelectElement).append(...names.map((name) => new Option(name)));
    byId(id, HTMLSelectElement).selectedIndex = chosen;
  };
  const names = ["original", ...sizes[0].sides.map((side) => side.name)];
  const sceneNames = scenes.map((scene) => scene.name);
  const sizeNames = sizes.map((size) => size.name);
  fill("scene", sceneNames, 0);
  fill("size", sizeNames, 0);
  fill("left", names, names.length > 2 ? 1 : 0);
  fill("right", names, Math.min(2, names.length - 1));

  /** @param {string} id */
  const chosen = (id) => byId(id, HTMLSelectElement).selectedIndex;
  const choose = () => {
    const scene = scenes[chosen("scene")];
    if (!scene) return;
    byId("stage", HTMLElement).style.setProperty("--aspect", `${scene.aspect}`);
    /** @type {Side[]} */
    const sides = [{ name: "original", url: scene.original }, ...(scene.sizes[chosen("size")]?.sides ?? [])];
    for (const id of ["left", "right"]) {
      const side = sides[chosen(id)];
      if (!side) continue;
      byId(`${id}-picture`, HTMLImageElement).src = side.url;
      byId(`${id}-caption`, HTMLElement).textContent = side.caption
        ? `${side.name}\n${side.caption}`
        : side.name;
      byId(`${id}-note`, HTMLElement).textContent = side.note ?? "";
    }
  };
  for (const select of all("#viewer select", HTMLSelectElement)) select.onchange = choose;
  choose();
  setUpWipe();
  byId("viewer", HTMLElement).hidden = false;
  byId("no-viewer", HTMLElement).hidden = true;
}

setUpMetricSwitch();
all(".sortable", HTMLTableElement).forEach(setUpSorting);
all("#curves [data-metric] > svg, .charts > svg", SVGElement).forEach(setUpHover);
setUpViewer(JSON.parse(byId("scenes", HTMLElement).textContent));
