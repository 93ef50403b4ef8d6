"use strict";
// Names reach the page through textContent and fillText alone, so they stay text.
const $ = (id) => document.getElementById(id);
const { names, places, directed, ends, extra, paths } = JSON.parse($("data").textContent);
const unit = paths.some((path) => path.width > 1) ? "slot" : "wavelength";
const HELP = `Scroll to zoom, drag to move. Choose a ${unit}, and point at a lightpath here or in the chart.`;
const loads = ends.map(() => 0), cells = ends.map(() => new Map()), converts = names.map(() => 0);
let count = 0;
paths.forEach((path, p) => path.arcs.forEach((arc, h) => {
  loads[arc] += path.width;
  if (!path.at.length) return;
  for (let w = path.at[h]; w < path.at[h] + path.width; w++) {
    cells[arc].set(w, [...(cells[arc].get(w) || []), p]);
  }
  count = Math.max(count, path.at[h] + path.width);
  if (h && path.at[h] !== path.at[h - 1]) converts[path.walk[h]]++;
}));
const mostLoad = loads.reduce((a, b) => Math.max(a, b), 1);
const linkName = (arc) => ends[arc].map((v) => names[v]).join(directed ? " \u2192 " : " \u2013 ");
let view = { x: 0, y: 0, scale: 1 }, shown = -1, followed = null;

function add(parent, tag, attributes, text) {
  const element = document.createElementNS($("map").namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

const point = (v) => [view.x + view.scale * places[v][0], view.y - view.scale * places[v][1]];

// Each direction keeps to its right, and paths on parallel fibers lie side by side.
function segment(arc, lane = 0, lanes = 1) {
  const [[x1, y1], [x2, y2]] = ends[arc].map(point), length = Math.hypot(x2 - x1, y2 - y1) || 1;
  const aside = (directed ? 2.5 + 4 * lane : 4 * (lane - (lanes - 1) / 2)) / length;
  const dx = (y1 - y2) * aside, dy = (x2 - x1) * aside;
  return { x1: x1 + dx, y1: y1 + dy, x2: x2 + dx, y2: y2 + dy };
}

function diamond(parent, v, kind) {
  const [x, y] = point(v);
  add(parent, "path", { d: `M${x - 8} ${y}l8 -8l8 8l-8 8z`, fill: "#D55E00", class: kind, "pointer-events": "none" });
}

// A name is written where it covers no node and no other name; zooming makes room for the rest.
function label(parent, nodes, text, boxes, look = {}) {
  const { width, height } = $("map").getBoundingClientRect();
  for (const v of nodes) {
    const [x, y] = point(v), half = 3.5 * [...text(v)].length + 2;
    if (x < 0 || y < 0 || x > width || y > height) continue;
    const ways = [[half + 7, -8], [-half - 7, -8], [half + 7, 9], [-half - 7, 9], [0, -14], [0, 15]];
    const way = ways.find(([dx, dy]) => x + dx > half && x + dx < width - half && boxes.every(
      (b) => Math.abs(b[0] - x - dx) >= b[2] + half || Math.abs(b[1] - y - dy) >= b[3] + 8));
    if (!way) continue;
    boxes.push([x + way[0], y + way[1], half, 8]);
    add(parent, "text", { x: x + way[0], y: y + way[1] + 4, "text-anchor": "middle", ...look }, text(v));
  }
}

function drawMap() {
  const layer = $("drawn");
  layer.replaceChildren();
  ends.forEach((_, arc) => {
    const load = loads[arc] / mostLoad, all = shown < 0;
    if (all && extra[arc]) add(layer, "line", { ...segment(arc), stroke: "#E69F00", "stroke-width": 10 });
    const stroke = all && load ? `hsl(205 80% ${80 - 48 * load}%)` : "#DDD";
    add(layer, "line", { ...segment(arc), stroke, "stroke-width": all ? 1.5 + 2.5 * load : 1, "data-arc": arc });
  });
  ends.forEach((_, arc) => (cells[arc].get(shown) || []).forEach((p, lane, here) => {
    const line = segment(arc, lane, here.length);
    add(layer, "line", { ...line, stroke: paths[p].hue, "stroke-width": 4, class: "hop", "data-path": p });
  }));
  const nodes = [...names.keys()];
  for (const v of nodes) {
    const [cx, cy] = point(v);
    add(layer, "circle", { cx, cy, r: 4, fill: "white", stroke: "black", "data-node": v });
    if (converts[v] && shown < 0) diamond(layer, v, "converter");
  }
  if (nodes.length <= 3000) label(layer, nodes, (v) => names[v], nodes.map((v) => [...point(v), 4, 4]), { class: "name" });
  follow(followed, true);
}

const ROW = Math.max(1, Math.min(13, Math.floor(16000 / (ends.length || 1)))), LEFT = 170, TOP = 18;
const columnWidth = () => Math.max(Math.min(3, 8000 / count), Math.min(28, ($("side").clientWidth - LEFT - 20) / count));

function drawChart() {
  if (!count) return;
  const canvas = $("chart"), size = columnWidth(), pen = canvas.getContext("2d");
  const [width, height] = [LEFT + size * count + 12, TOP + ROW * ends.length];
  const sharp = height > 6000 ? 1 : devicePixelRatio;
  Object.assign(canvas, { width: width * sharp, height: height * sharp });
  canvas.style.width = `${width}px`;
  pen.scale(sharp, sharp);
  pen.font = "11px system-ui, sans-serif";
  for (let w = 0; w < count; w += 5 * Math.ceil(6 / size)) pen.fillText(w, LEFT + size * w, 12);
  pen.textAlign = "right";
  cells.forEach((row, arc) => {
    const y = TOP + ROW * arc;
    Object.assign(pen, { globalAlpha: 1, fillStyle: "black" });
    if (ROW > 9) pen.fillText(linkName(arc), LEFT - 4, y + ROW - 3, LEFT - 8);
    row.forEach((here, w) => here.forEach((p, i) => {
      const path = paths[p], last = w === path.at[path.arcs.indexOf(arc)] + path.width - 1;
      pen.globalAlpha = (followed === null ? shown < 0 || w === shown : p === followed) ? 1 : 0.22;
      pen.fillStyle = p === followed ? "black" : path.hue;
      const part = (ROW - (ROW > 3)) / here.length;
      pen.fillRect(LEFT + size * w, y + i * part, size - (last && size > 4 ? 1 : 0), part);
    }));
  });
}

function follow(p, again = false) {
  if (p === followed && !again) return;
  const layer = $("followed"), changed = p !== followed;
  followed = p;
  layer.replaceChildren();
  $("drawn").setAttribute("opacity", p === null ? 1 : 0.35);
  if (changed) drawChart();
  if (p === null) return;
  const { walk, arcs, at, width } = paths[p];
  const span = (w) => (width > 1 ? `${w}\u2013${w + width - 1}` : `${w}`);
  const turns = [...arcs.keys()].filter((h) => h && at[h] !== at[h - 1]);
  arcs.forEach((arc, h) => {
    const other = shown >= 0 && (shown < at[h] || shown >= at[h] + width);
    add(layer, "line", { ...segment(arc), stroke: "black", "stroke-width": 4, "stroke-dasharray": other ? "2 8" : "none" });
  });
  for (const h of turns) diamond(layer, walk[h], "conversion");
  const change = new Map(turns.map((h) => [walk[h], ` ${span(at[h - 1])}\u2192${span(at[h])}`]));
  const named = [...new Set([...change.keys(), walk[0], walk.at(-1), ...walk])];
  label(layer, named, (v) => names[v] + (change.get(v) || ""), [], { "font-weight": 600 });
  const said = turns.map((h) => `; converts to ${span(at[h])} at ${names[walk[h]]}`).join("");
  $("about").textContent = `Lightpath ${p}: ${walk.map((v) => names[v]).join(" \u2192 ")}. Starts on ${unit} ${span(at[0])}${said}.`;
}

function show(w) {
  $("wavelength").value = shown = Math.max(-1, Math.min(count - 1, w));
  drawMap();
  drawChart();
}

function zoom(factor, x = $("map").clientWidth / 2, y = $("map").clientHeight / 2) {
  view = { x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, scale: view.scale * factor };
  drawMap();
}

function fit() {
  const range = (i) => places.reduce(([a, b], p) => [Math.min(a, p[i]), Math.max(b, p[i])], [Infinity, -Infinity]);
  const [[left, right], [low, high]] = [range(0), range(1)], { width, height } = $("map").getBoundingClientRect();
  const scale = Math.min((width - 70) / (right - left || 1), (height - 50) / (high - low || 1));
  view = { x: (width - scale * (left + right)) / 2, y: (height + scale * (low + high)) / 2, scale };
  show(shown);
}

function describe({ path, arc, node }) {
  follow(path === undefined ? null : Number(path));
  if (path !== undefined) return;
  const more = extra[arc] ? `, ${extra[arc]} extra fiber(s)` : "";
  $("about").textContent = arc !== undefined ? `${linkName(arc)}: load ${loads[arc]}${more}`
    : node !== undefined ? `${names[node]}: ${converts[node]} conversion(s)` : HELP;
}

for (let w = 0; w < count; w++) $("wavelength").add(new Option(`${unit} ${w}`, w));
$("side").hidden = !count;
$("wavelength").onchange = () => show(Number($("wavelength").value));
$("previous").onclick = () => show(shown - 1);
$("next").onclick = () => show(shown + 1);
$("in").onclick = () => zoom(1.5);
$("out").onclick = () => zoom(1 / 1.5);
$("fit").onclick = window.onresize = fit;
$("map").onwheel = (event) => {
  event.preventDefault();
  const { left, top } = $("map").getBoundingClientRect();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, event.clientX - left, event.clientY - top);
};
$("map").onpointermove = (event) => {
  if (!event.buttons) return describe(event.target.dataset);
  view = { ...view, x: view.x + event.movementX, y: view.y + event.movementY };
  $("map").setPointerCapture(event.pointerId);
  drawMap();
};
const cellAt = ({ offsetX, offsetY }) => [(offsetY - TOP) / ROW, Math.floor((offsetX - LEFT) / columnWidth())];
$("chart").onpointermove = (event) => {
  const [row, w] = cellAt(event), arc = Math.floor(row), here = cells[arc]?.get(w);
  describe(here ? { path: here[Math.floor((row - arc) * here.length)] } : cells[arc] ? { arc } : {});
};
$("chart").onclick = (event) => show(cellAt(event)[1]);
$("chart").onpointerleave = $("map").onpointerleave = () => describe({});
describe({});
fit();
