"use strict";
// Names come from other parties, so they only ever become text. Only what has changed is touched.
const SECONDS_BETWEEN_LOOKS = 1;
const WIDTH = 400, HEIGHT = 200, MARGIN = 30, MOST_LABELS = 40, LABEL_WIDTH = 40, LABEL_HEIGHT = 11; // of a map
const COLUMNS = {
  owners: ["name", "state", "busy", "done", "failed"],
  vehicles: ["name", "state", "now", "next", "battery", "remark"],
  locks: ["name", "holder", "queue"],
  orders: ["goal", "state", "vehicle", "priority", "release", "deadline", "expected", "late", "remark"],
};
const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const smallNumbers = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });
const byId = (id) => document.getElementById(id);
const children = new WeakMap();
let formKey = "";

async function ask(path, body) {
  const headers = { Authorization: `Bearer ${location.hash.slice(1)}` };
  const response = await fetch(path, body ? { method: "POST", headers, body: JSON.stringify(body) } : { headers })
    .catch(() => Promise.reject(new Error("'mabfws view' does not answer")));
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function setText(element, value) {
  const format = Math.abs(value) < 10 ? smallNumbers : numbers;
  const text = typeof value === "number" ? format.format(value) : (value ?? "");
  if (element.textContent !== text) element.textContent = text;
}

function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

// The most of these numbers that are in order already.
function longestRise(values) {
  const ends = [], before = new Map(), rise = new Set();
  for (const value of values) {
    const length = ends.findLastIndex((end) => end < value) + 1;
    before.set(value, ends[length - 1]);
    ends[length] = value;
  }
  for (let value = ends.at(-1); value !== undefined; value = before.get(value)) rise.add(value);
  return rise;
}

// Gives the parent one child for each item, in their order.
function keep(parent, items, keyOf, make, update) {
  const old = children.get(parent) ?? new Map(), kept = new Map();
  for (const item of items) kept.set(keyOf(item), old.get(keyOf(item)) ?? make(item));
  for (const [key, child] of old) if (!kept.has(key)) child.remove();
  children.set(parent, kept);
  const wanted = [...kept.values()], places = new Map(wanted.map((child, place) => [child, place]));
  const staying = longestRise([...parent.children].map((child) => places.get(child)));
  for (let place = wanted.length - 1; place >= 0; place--) {
    if (!staying.has(place)) parent.insertBefore(wanted[place], wanted[place + 1] ?? null);
  }
  for (const item of items) update(kept.get(keyOf(item)), item);
}

function showTable(name, items) {
  const columns = COLUMNS[name];
  byId(name).hidden = name !== "orders" && !items?.length;
  const makeRow = () => {
    const row = document.createElement("tr");
    for (const _ of columns) row.insertCell();
    if (name === "orders") row.insertCell().append(button("Hurry"), button("Withdraw"));
    return row;
  };
  keep(byId(name).querySelector("tbody"), items ?? [], (item) => item[columns[0]], makeRow, (row, item) => {
    setAttributes(row, { "data-state": item.state ?? "" });
    columns.forEach((column, place) => setText(row.cells[place], item[column]));
  });
}

function button(text) {
  return Object.assign(document.createElement("button"), { textContent: text, value: text.toLowerCase() });
}

function drawn(name, ...parts) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  element.append(...parts);
  return element;
}

function showMaps(places, vehicles) {
  const placed = vehicles.filter((each) => each.point), all = [...places, ...placed];
  byId("map").hidden = !all.length;
  const makeMap = (name) => {
    const figure = document.createElement("figure"), svg = drawn("svg", drawn("g"), drawn("g"));
    setAttributes(svg, { viewBox: `0 0 ${WIDTH} ${HEIGHT}` });
    figure.append(Object.assign(document.createElement("figcaption"), { textContent: name }), svg);
    return Object.assign(figure, { bounds: [Infinity, -Infinity, Infinity, -Infinity] });
  };
  const names = [...new Set(all.map((each) => each.point[2]))].sort();
  keep(byId("map").querySelector(".charts"), names, (name) => name, makeMap, (figure, name) => {
    const isHere = (each) => each.point[2] === name, [placeLayer, robotLayer] = figure.lastChild.children;
    for (const { point: [x, y] } of all.filter(isHere)) { // they only grow, so that the picture keeps still
      const [left, right, bottom, top] = figure.bounds;
      figure.bounds = [Math.min(left, x), Math.max(right, x), Math.min(bottom, y), Math.max(top, y)];
    }
    const [left, right, bottom, top] = figure.bounds;
    const scale = 1 / (Math.max((right - left) / (WIDTH - 2 * MARGIN), (top - bottom) / (HEIGHT - 2 * MARGIN)) || 1);
    const project = ([x, y]) => [WIDTH / 2 + (x - (left + right) / 2) * scale, HEIGHT / 2 - (y - (bottom + top) / 2) * scale];
    showMarks(placeLayer, places.filter(isHere), "place", project, 2.5, 15);
    showMarks(robotLayer, placed.filter(isHere), "robot", project, 6, -10);
  });
}

function showMarks(layer, items, kind, project, radius, labelAt) {
  setAttributes(layer, { class: items.length > MOST_LABELS ? "crowded" : "" });
  const makeMark = (item) => {
    const circle = drawn("circle", drawn("title", item.name));
    setAttributes(circle, { r: radius });
    return drawn("g", drawn("line"), circle, drawn("text", item.name));
  };
  const labelled = [];
  keep(layer, items, (item) => item.key ?? item.name, makeMark, (mark, item) => {
    const [x, y] = project(item.point), [x2, y2] = project(item.target?.[2] === item.point[2] ? item.target : item.point);
    setAttributes(mark, { class: kind, "data-state": item.state ?? "", transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})` });
    setAttributes(mark.firstChild, { x2: (x2 - x).toFixed(1), y2: (y2 - y).toFixed(1) });
    if (items.length > MOST_LABELS) return;
    const inTheWay = labelled.filter((other) => Math.abs(other[0] - x) < LABEL_WIDTH && Math.abs(other[1] - y) < LABEL_HEIGHT);
    setAttributes(mark.lastChild, { y: labelAt + Math.sign(labelAt) * LABEL_HEIGHT * inTheWay.length });
    labelled.push([x, y]);
  });
}

function showForm(page) {
  const forPddl = [["objects", "input", "tea=order"], ["facts", "textarea", "one on each line"], ["goal", "input", "(delivered tea)"]];
  const forFleets = [["orders", "textarea", '{"jobs": […], "shipments": […]}']];
  const fields = page.fields?.map((name) => [name, "input", ""]) ?? (page.has_fleet ? forFleets : forPddl);
  if (formKey === (formKey = JSON.stringify(fields))) return;
  byId("fields").replaceChildren(...fields.map(([name, kind, placeholder]) => {
    const label = document.createElement("label"), field = Object.assign(document.createElement(kind), { placeholder });
    field.dataset.name = name;
    label.append(name, field);
    return label;
  }));
}

function show(page) {
  setText(byId("status"), `Job ${page.job}, as its ${page.party === "owner" ? "owner's agent" : "client"} sees it`);
  setText(byId("remark"), page.remark);
  setText(byId("now"), page.now ?? "–");
  for (const [name, value] of Object.entries(page.figures)) setText(byId(name), value ?? "–");
  for (const name of Object.keys(COLUMNS)) showTable(name, page[name]);
  showMaps(page.places ?? [], page.vehicles ?? []);
  showForm(page);
}

async function look() {
  let isLive = true;
  try {
    show(await ask("state"));
  } catch (error) {
    isLive = false;
    setText(byId("status"), error.message);
  }
  byId("remark").hidden = !byId("remark").textContent;
  byId("status").classList.toggle("good", isLive);
  document.body.classList.toggle("stale", !isLive);
}

async function change(request, success) {
  const failure = await ask("change", request).then(() => "", (error) => error.message);
  setText(byId("answer"), failure || success);
  byId("answer").classList.toggle("good", !failure);
  await look();
  return !failure;
}

byId("orders").querySelector("tbody").addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  const goal = target.closest("tr").cells[0].textContent, hurries = target.value === "hurry";
  if (hurries || confirm(`Withdraw ${goal}?`)) {
    change({ do: target.value, values: { goal } }, `${goal} is ${hurries ? "hurried" : "withdrawn"}.`);
  }
});

document.querySelector("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  const form = event.target, submit = form.querySelector("button");
  const numberIn = (name) => (form.elements[name].value ? Number(form.elements[name].value) : null);
  const values = Object.fromEntries([...form.querySelectorAll("[data-name]")].map((field) => [field.dataset.name, field.value]));
  submit.disabled = true;
  if (await change({ do: "add", values, due: numberIn("due"), priority: numberIn("priority") }, "The order is added.")) form.reset();
  submit.disabled = false;
});

(async () => {
  for (;;) {
    if (!document.hidden) await look();
    await new Promise((resolve) => setTimeout(resolve, 1000 * SECONDS_BETWEEN_LOOKS));
  }
})();
