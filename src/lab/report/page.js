"use strict";
const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function setUpMetricSwitch() {
  const buttons = all("#metrics button");
  for (const button of buttons) {
    button.onclick = () => {
      for (const other of buttons) other.setAttribute("aria-pressed", other === button);
      for (const part of all("[data-metric]")) part.hidden = part.dataset.metric !== button.value;
    };
  }
}

function setUpSorting(table) {
  const headings = all("th", table);
  headings.forEach((heading, column) => {
    heading.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const text = (row) => row.cells[column].textContent;
      const number = (row) => (text(row) === "n/a" ? sign * Number.MAX_VALUE : parseFloat(text(row)));
      const byName = (a, b) => text(a).localeCompare(text(b), undefined, { numeric: true });
      const order = column === 0 ? byName : (a, b) => number(a) - number(b);
      for (const row of all("tbody tr", table).sort((a, b) => sign * order(a, b))) table.tBodies[0].append(row);
    };
  });
}

// The nearest mark answers, because marks are too small and too close to hit with a finger.
function setUpHover(chart) {
  const tip = byId("tip");
  const marks = all(".mark", chart).map((mark) => {
    const text = mark.textContent;
    mark.replaceChildren();
    return { mark, text };
  });
  const show = (nearest) => {
    for (const { mark } of marks) mark.classList.toggle("near", mark === nearest?.mark);
    tip.hidden = !nearest;
    if (!nearest) return;
    tip.textContent = nearest.text;
    tip.style.left = "0";
    const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
    tip.style.left = `${clamp(nearest.x - tip.offsetWidth / 2, 4, room)}px`;
    tip.style.top = `${nearest.y - tip.offsetHeight - 14}px`;
  };
  chart.onpointermove = chart.onpointerdown = (event) => {
    const placed = marks.map((entry) => {
      const box = entry.mark.getBoundingClientRect();
      const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
      return { ...entry, x, y, distance: Math.hypot(x - event.clientX, y - event.clientY) };
    });
    show(placed.filter(({ distance }) => distance < 40).sort((a, b) => a.distance - b.distance)[0]);
  };
  chart.onpointerleave = (event) => event.pointerType === "mouse" && show();
  addEventListener("scroll", () => show());
}

function setUpViewer(scenes) {
  const stage = byId("stage");
  const fill = (id, names, chosen) => {
    byId(id).append(...names.map((name) => new Option(name)));
    byId(id).selectedIndex = chosen;
  };
  const names = ["original", ...scenes[0].sizes[0].sides.map((side) => side.name)];
  fill("scene", scenes.map((scene) => scene.name.split(/[\\/]/).pop()), 0);
  fill("size", scenes[0].sizes.map((size) => size.name), 0);
  fill("left", names, names.length > 2 ? 1 : 0);
  fill("right", names, Math.min(2, names.length - 1));

  const choose = () => {
    const scene = scenes[byId("scene").selectedIndex];
    const original = { name: "original", url: scene.original };
    const sides = [original, ...scene.sizes[byId("size").selectedIndex].sides];
    for (const id of ["left", "right"]) {
      const side = sides[byId(id).selectedIndex];
      byId(`${id}-picture`).src = side.url;
      byId(`${id}-caption`).textContent = side.caption ? `${side.name}\n${side.caption}` : side.name;
    }
  };

  // The point at the middle of the stage, as a share of the picture's width and height.
  let centre = [0.5, 0.5];
  const zoom = () => 2 ** byId("zoom").value;
  const place = () => {
    centre = centre.map((share) => clamp(share, 0.5 / zoom(), 1 - 0.5 / zoom()));
    const [x, y] = centre.map((share) => 100 * (0.5 - share * zoom()));
    for (const picture of all("img", stage)) picture.style.transform = `translate(${x}%, ${y}%) scale(${zoom()})`;
    stage.classList.toggle("zoomed", zoom() > 1);
    byId("cover").style.clipPath = `inset(0 ${100 - byId("wipe").value}% 0 0)`;
    byId("divider").style.left = `${byId("wipe").value}%`;
  };

  stage.onpointerdown = (down) => {
    const box = stage.getBoundingClientRect();
    const start = centre;
    const wipes = down.target === byId("divider") || zoom() === 1;
    stage.setPointerCapture(down.pointerId);
    stage.onpointermove = (move) => {
      const moved = [(move.clientX - down.clientX) / box.width, (move.clientY - down.clientY) / box.height];
      if (wipes) byId("wipe").value = (100 * (move.clientX - box.x)) / box.width;
      else centre = start.map((share, axis) => share - moved[axis] / zoom());
      place();
    };
  };
  stage.onlostpointercapture = () => (stage.onpointermove = null);
  for (const select of all("#viewer select")) select.onchange = choose;
  for (const slider of all("#viewer input")) slider.oninput = place;
  choose();
  place();
  byId("viewer").hidden = false;
  byId("no-viewer").hidden = true;
}

setUpMetricSwitch();
all(".sortable").forEach(setUpSorting);
all("#curves [data-metric] > svg").forEach(setUpHover);
const scenes = JSON.parse(byId("scenes").textContent);
if (scenes.length > 0) setUpViewer(scenes);
