"use strict";
// A map of the network beside a chart of links by wavelengths. Nodes, arcs and lightpaths are known
// by their numbers. Names reach the page through textContent and fillText alone, so they stay text.
const byId = (id) => document.getElementById(id);
const {
  names, // of each node
  positions, // of each node, as [x, y] with y upward
  directed,
  ends, // of each arc, as [tail, head]
  bends, // of each arc: how far its control point lies to the left, as a share of its length
  extraFibers, // of each arc
  paths, // each with its walk, arcs, wavelengths (one a hop; none if unsolved), width and hue
} = JSON.parse(byId("data").textContent);

const ALL_WAVELENGTHS = -1;
const UNIT = paths.some((path) => path.width > 1) ? "slot" : "wavelength";
const HELP = `Scroll to zoom, drag to move. Choose a ${UNIT}, and point at a lightpath here or in the chart.`;
const MOST_NAMED_NODES = 3000; // placing more names would make zooming sluggish
const BUTTON_ZOOM = 1.5;
const WHEEL_ZOOM = 1.25;

// Sizes in pixels.
const NODE_RADIUS = 4;
const LANE_WIDTH = 4;
const KEEP_RIGHT = 2.5;
const CHARACTER_WIDTH = 7;
const NAME_HALF_HEIGHT = 8;
const MAP_MARGIN = { x: 70, y: 50 };
const CHART_TOP = 18;
const CHART_RIGHT = 20;
const WIDEST_COLUMN = 28;
const NARROWEST_COLUMN = 3;
const TALLEST_ROW = 13;
const LOWEST_NAMED_ROW = 10;
const WIDEST_ROW_NAME = 340;
// Browsers refuse a canvas that is much larger than this.
const LARGEST_CANVAS = { width: 8000, height: 16000, sharpHeight: 6000 };

// What the lightpaths add up to.

const loads = ends.map(() => 0);
const cells = ends.map(() => new Map()); // for each arc, the lightpaths on each wavelength
const conversions = names.map(() => 0);
let wavelengthCount = 0;

function convertsBefore(path, hop) {
  return hop > 0 && path.wavelengths[hop] !== path.wavelengths[hop - 1];
}

paths.forEach((path, number) => {
  for (const arc of path.arcs) loads[arc] += path.width;
  path.wavelengths.forEach((first, hop) => {
    const row = cells[path.arcs[hop]];
    for (let wavelength = first; wavelength < first + path.width; wavelength++) {
      if (!row.has(wavelength)) row.set(wavelength, []);
      row.get(wavelength).push(number);
    }
    wavelengthCount = Math.max(wavelengthCount, first + path.width);
    if (convertsBefore(path, hop)) conversions[path.walk[hop]]++;
  });
});

const largest = (numbers, least) => numbers.reduce((a, b) => Math.max(a, b), least);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const highestLoad = largest(loads, 1);
const arcName = (arc) => ends[arc].map((node) => names[node]).join(directed ? " \u2192 " : " \u2013 ");

// What the reader has chosen.

let view = { x: 0, y: 0, scale: 1 }; // where the origin lies on the screen, and pixels per unit
let shownWavelength = ALL_WAVELENGTHS;
let followedPath = null;

// The map.

function addShape(parent, tag, attributes) {
  const element = document.createElementNS(byId("map").namespaceURI, tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return parent.appendChild(element);
}

function onScreen(node) {
  const [x, y] = positions[node];
  return [view.x + view.scale * x, view.y - view.scale * y];
}

// Return the SVG path of an arc. Each direction keeps to its right, and lightpaths on parallel
// fibers lie side by side in lanes.
function arcShape(arc, lane = 0, lanes = 1) {
  const [[x1, y1], [x2, y2]] = ends[arc].map(onScreen);
  const length = Math.hypot(x2 - x1, y2 - y1) || 1;
  const shift = directed ? KEEP_RIGHT + LANE_WIDTH * lane : LANE_WIDTH * (lane - (lanes - 1) / 2);
  const toRight = (x, y, share) => `${x + (y1 - y2) * share} ${y + (x2 - x1) * share}`;
  const control = toRight((x1 + x2) / 2, (y1 + y2) / 2, shift / length - bends[arc]);
  return `M${toRight(x1, y1, shift / length)}Q${control} ${toRight(x2, y2, shift / length)}`;
}

function addLine(parent, shape, color, width, more = {}) {
  addShape(parent, "path", { d: shape, stroke: color, "stroke-width": width, class: "line", ...more });
}

function addDiamond(parent, node, className) {
  const [x, y] = onScreen(node);
  const shape = `M${x - 8} ${y}l8 -8l8 8l-8 8z`;
  addShape(parent, "path", { d: shape, fill: "#D55E00", class: className, "pointer-events": "none" });
}

function overlap(one, other) {
  return Math.abs(one.x - other.x) < one.halfWidth + other.halfWidth
    && Math.abs(one.y - other.y) < one.halfHeight + other.halfHeight;
}

// Write each name where it covers none of the taken boxes. Zooming makes room for those left out.
function addNames(parent, nodes, textOf, taken, attributes) {
  const { width, height } = byId("map").getBoundingClientRect();
  for (const node of nodes) {
    const [x, y] = onScreen(node);
    if (x < 0 || y < 0 || x > width || y > height) continue;
    const halfWidth = (CHARACTER_WIDTH * [...textOf(node)].length) / 2 + 2;
    const aside = halfWidth + NODE_RADIUS + 3;
    const offsets = [[aside, -8], [-aside, -8], [aside, 9], [-aside, 9], [0, -14], [0, 15]];
    const box = offsets
      .map(([dx, dy]) => ({ x: x + dx, y: y + dy, halfWidth, halfHeight: NAME_HALF_HEIGHT }))
      .filter((place) => place.x > halfWidth && place.x < width - halfWidth)
      .find((place) => !taken.some((other) => overlap(place, other)));
    if (!box) continue;
    taken.push(box);
    const baseline = box.y + NAME_HALF_HEIGHT / 2;
    const text = addShape(parent, "text", { x: box.x, y: baseline, "text-anchor": "middle", ...attributes });
    text.textContent = textOf(node);
  }
}

function drawLoads(layer) {
  for (const arc of ends.keys()) {
    if (extraFibers[arc]) addLine(layer, arcShape(arc), "#E69F00", 10);
    const share = loads[arc] / highestLoad;
    const color = share ? `hsl(205 80% ${80 - 48 * share}%)` : "#DDD";
    addLine(layer, arcShape(arc), color, 1.5 + 2.5 * share, { "data-arc": arc });
  }
}

function drawShownWavelength(layer) {
  for (const arc of ends.keys()) addLine(layer, arcShape(arc), "#DDD", 1, { "data-arc": arc });
  for (const arc of ends.keys()) {
    const numbers = cells[arc].get(shownWavelength) ?? [];
    numbers.forEach((number, lane) => {
      const shape = arcShape(arc, lane, numbers.length);
      addLine(layer, shape, paths[number].hue, LANE_WIDTH, { class: "line hop", "data-path": number });
    });
  }
}

function drawNodes(layer) {
  const boxes = [];
  for (const node of names.keys()) {
    const [x, y] = onScreen(node);
    addShape(layer, "circle", { cx: x, cy: y, r: NODE_RADIUS, fill: "white", stroke: "black", "data-node": node });
    if (conversions[node] && shownWavelength === ALL_WAVELENGTHS) addDiamond(layer, node, "converter");
    boxes.push({ x, y, halfWidth: NODE_RADIUS, halfHeight: NODE_RADIUS });
  }
  if (names.length <= MOST_NAMED_NODES) {
    addNames(layer, names.keys(), (node) => names[node], boxes, { class: "name" });
  }
}

// Name the wavelength of one hop, or its block of slots.
function channelName(path, hop) {
  const first = path.wavelengths[hop];
  return path.width > 1 ? `${first}\u2013${first + path.width - 1}` : `${first}`;
}

const convertedHops = (path) => [...path.arcs.keys()].filter((hop) => convertsBefore(path, hop));

// Draw the followed lightpath in black over the faded map. It is dotted where it leaves the
// wavelength that is shown.
function drawFollowedPath() {
  const layer = byId("followed");
  layer.replaceChildren();
  byId("drawn").setAttribute("opacity", followedPath === null ? 1 : 0.35);
  if (followedPath === null) return;
  const path = paths[followedPath];
  path.arcs.forEach((arc, hop) => {
    const offset = shownWavelength - path.wavelengths[hop];
    const isShown = shownWavelength === ALL_WAVELENGTHS || (offset >= 0 && offset < path.width);
    addLine(layer, arcShape(arc), "black", LANE_WIDTH, { "stroke-dasharray": isShown ? "none" : "2 8" });
  });
  const changes = new Map();
  for (const hop of convertedHops(path)) {
    addDiamond(layer, path.walk[hop], "conversion");
    changes.set(path.walk[hop], ` ${channelName(path, hop - 1)}\u2192${channelName(path, hop)}`);
  }
  const mostImportantFirst = new Set([...changes.keys(), path.walk[0], path.walk.at(-1), ...path.walk]);
  const textOf = (node) => names[node] + (changes.get(node) ?? "");
  addNames(layer, mostImportantFirst, textOf, [], { "font-weight": 600 });
}

function drawMap() {
  const layer = byId("drawn");
  layer.replaceChildren();
  if (shownWavelength === ALL_WAVELENGTHS) drawLoads(layer);
  else drawShownWavelength(layer);
  drawNodes(layer);
  drawFollowedPath();
}

// The chart.

const CHART_FONT = "11px system-ui, sans-serif";
const pen = byId("chart").getContext("2d");
const rowHeight = clamp(Math.floor(LARGEST_CANVAS.height / (ends.length || 1)), 1, TALLEST_ROW);
const chartLeft = widestRowName() + 10;

function widestRowName() {
  if (rowHeight < LOWEST_NAMED_ROW) return 0;
  pen.font = CHART_FONT;
  const widths = ends.map((_, arc) => pen.measureText(arcName(arc)).width);
  return Math.min(WIDEST_ROW_NAME, Math.ceil(largest(widths, 0)));
}

function columnWidth() {
  const fitting = (byId("side").clientWidth - chartLeft - CHART_RIGHT) / wavelengthCount;
  const narrowest = Math.min(NARROWEST_COLUMN, LARGEST_CANVAS.width / wavelengthCount);
  return clamp(fitting, narrowest, WIDEST_COLUMN);
}

function clearChart(width, height) {
  const canvas = byId("chart");
  const sharpness = height > LARGEST_CANVAS.sharpHeight ? 1 : devicePixelRatio;
  canvas.width = width * sharpness;
  canvas.height = height * sharpness;
  canvas.style.width = `${width}px`;
  pen.scale(sharpness, sharpness);
  pen.font = CHART_FONT;
}

// Number every column if there is room, and else every 2nd, 5th, 10th, 20th and so on.
function numberColumns(width) {
  const room = pen.measureText(wavelengthCount - 1).width + CHARACTER_WIDTH;
  const power = 10 ** Math.max(0, Math.floor(Math.log10(room / width)));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power * width >= room);
  pen.textAlign = "center";
  for (let wavelength = 0; wavelength < wavelengthCount; wavelength += step) {
    pen.fillText(wavelength, chartLeft + width * (wavelength + 0.5), CHART_TOP - 6);
  }
}

function nameRows() {
  pen.textAlign = "right";
  for (const arc of ends.keys()) {
    pen.fillText(arcName(arc), chartLeft - 4, CHART_TOP + rowHeight * (arc + 1) - 3, WIDEST_ROW_NAME);
  }
}

function isHighlighted(number, wavelength) {
  if (followedPath !== null) return number === followedPath;
  return shownWavelength === ALL_WAVELENGTHS || wavelength === shownWavelength;
}

// The lightpaths of one cell share its height. Gaps part the rows and the blocks, if there is room.
function fillCell(arc, wavelength, numbers, width) {
  const rowGap = rowHeight > 3 ? 1 : 0;
  const height = (rowHeight - rowGap) / numbers.length;
  numbers.forEach((number, i) => {
    const path = paths[number];
    const endsBlock = wavelength === path.wavelengths[path.arcs.indexOf(arc)] + path.width - 1;
    const columnGap = endsBlock && width > 4 ? 1 : 0;
    pen.globalAlpha = isHighlighted(number, wavelength) ? 1 : 0.22;
    pen.fillStyle = number === followedPath ? "black" : path.hue;
    pen.fillRect(chartLeft + width * wavelength, CHART_TOP + rowHeight * arc + height * i, width - columnGap, height);
  });
}

function drawChart() {
  if (wavelengthCount === 0) return;
  const width = columnWidth();
  clearChart(chartLeft + width * wavelengthCount + CHART_RIGHT / 2, CHART_TOP + rowHeight * ends.length);
  numberColumns(width);
  if (rowHeight >= LOWEST_NAMED_ROW) nameRows();
  cells.forEach((row, arc) => {
    row.forEach((numbers, wavelength) => fillCell(arc, wavelength, numbers, width));
  });
}

const columnAt = (event) => Math.floor((event.offsetX - chartLeft) / columnWidth());

// Return the lightpath under the pointer, or else its arc, in the form that pointAt takes.
function targetInChart(event) {
  const row = (event.offsetY - CHART_TOP) / rowHeight;
  const arc = Math.floor(row);
  if (!cells[arc]) return {};
  const numbers = cells[arc].get(columnAt(event));
  if (!numbers) return { arc };
  return { path: numbers[Math.floor((row - arc) * numbers.length)] };
}

// What the reader does.

function describePath(number) {
  const path = paths[number];
  const route = path.walk.map((node) => names[node]).join(" \u2192 ");
  let text = `Lightpath ${number}: ${route}. Starts on ${UNIT} ${channelName(path, 0)}`;
  for (const hop of convertedHops(path)) {
    text += `; converts to ${channelName(path, hop)} at ${names[path.walk[hop]]}`;
  }
  return `${text}.`;
}

function describe({ path, arc, node }) {
  if (path !== undefined) return describePath(path);
  if (node !== undefined) return `${names[node]}: ${conversions[node]} conversion(s)`;
  if (arc === undefined) return HELP;
  const text = `${arcName(arc)}: load ${loads[arc]}`;
  return extraFibers[arc] ? `${text}, ${extraFibers[arc]} extra fiber(s)` : text;
}

// The target has the number of a path, an arc or a node, or nothing.
function pointAt(target) {
  byId("about").textContent = describe(target);
  const path = target.path === undefined ? null : Number(target.path);
  if (path === followedPath) return;
  followedPath = path;
  drawFollowedPath();
  drawChart();
}

function show(wavelength) {
  shownWavelength = clamp(wavelength, ALL_WAVELENGTHS, wavelengthCount - 1);
  byId("wavelength").value = shownWavelength;
  drawMap();
  drawChart();
}

// Zoom so that the point (x, y) of the screen stays where it is.
function zoom(factor, x = byId("map").clientWidth / 2, y = byId("map").clientHeight / 2) {
  view = { x: x + (view.x - x) * factor, y: y + (view.y - y) * factor, scale: view.scale * factor };
  drawMap();
}

function range(numbers) {
  return [-largest(numbers.map((number) => -number), -Infinity), largest(numbers, -Infinity)];
}

function fit() {
  const [left, right] = range(positions.map(([x]) => x));
  const [bottom, top] = range(positions.map(([, y]) => y));
  const { width, height } = byId("map").getBoundingClientRect();
  const scale = Math.min(
    (width - MAP_MARGIN.x) / (right - left || 1),
    (height - MAP_MARGIN.y) / (top - bottom || 1),
  );
  view = { x: (width - scale * (left + right)) / 2, y: (height + scale * (bottom + top)) / 2, scale };
  show(shownWavelength);
}

function zoomByWheel(event) {
  event.preventDefault();
  const { left, top } = byId("map").getBoundingClientRect();
  zoom(event.deltaY < 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM, event.clientX - left, event.clientY - top);
}

function pointOrDrag(event) {
  if (!event.buttons) {
    pointAt(event.target.dataset);
    return;
  }
  view = { ...view, x: view.x + event.movementX, y: view.y + event.movementY };
  byId("map").setPointerCapture(event.pointerId);
  drawMap();
}

for (let wavelength = 0; wavelength < wavelengthCount; wavelength++) {
  byId("wavelength").add(new Option(`${UNIT} ${wavelength}`, wavelength));
}
byId("side").hidden = wavelengthCount === 0;
byId("wavelength").onchange = () => show(Number(byId("wavelength").value));
byId("previous").onclick = () => show(shownWavelength - 1);
byId("next").onclick = () => show(shownWavelength + 1);
byId("in").onclick = () => zoom(BUTTON_ZOOM);
byId("out").onclick = () => zoom(1 / BUTTON_ZOOM);
byId("fit").onclick = fit;
window.onresize = fit;
byId("map").onwheel = zoomByWheel;
byId("map").onpointermove = pointOrDrag;
byId("map").onpointerleave = () => pointAt({});
byId("chart").onpointermove = (event) => pointAt(targetInChart(event));
byId("chart").onpointerleave = () => pointAt({});
byId("chart").onclick = (event) => show(columnAt(event));
pointAt({});
fit();
