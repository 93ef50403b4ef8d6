"use strict";
// A map of the network beside a chart of links by wavelengths. This file has the data and the map.
// page_chart.js and page_controls.js follow it in the same script. Nodes, arcs and lightpaths are
// known by their numbers. Names reach the page as textContent, fillText or options, so they stay text.
const byId = (id) => document.getElementById(id);
const {
  names, // of each node
  positions, // of each node, as [x, y] with y upward
  directed,
  ends, // of each arc, as [tail, head]
  bends, // of each arc: how far its control point lies to the left, as a share of its length
  extraFibers, // of each arc
  // Each path has its walk, arcs, wavelengths (one a hop; none if unsolved), width and hue, the number
  // of the request that is its owner, isBackup, and the periods [start, stop) in which it is lit.
  paths,
  hasSlots,
  wavelengthCount,
  periodCount, // 1 if the requests have no times
  rejected, // the requests that are not served, each as [number, source, target]
  blocked, // of each arc: the ranges [start, stop) of slots that no lightpath may hold
  bands, // the ranges [start, stop) of slots; none if the spectrum is in one piece
} = JSON.parse(byId("data").textContent);

const ALL_WAVELENGTHS = -1;
const ALL_PERIODS = -1;
const BLOCKED_COLOR = "#4A4A4A";
const UNIT = hasSlots || paths.some((path) => path.width > 1) ? "slot" : "wavelength";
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
const NUMBERS_HEIGHT = 18;
const CHART_RIGHT = 20;
const WIDEST_COLUMN = 28;
const NARROWEST_COLUMN = 3;
const TALLEST_ROW = 13;
const PERIOD_HEIGHT = 7; // where a row's height stands for time
const TALLEST_TIMED_ROW = 70;
const BAND_NAME_HEIGHT = 14;
const LOWEST_NAMED_ROW = 10;
const WIDEST_ROW_NAME = 340;
// Browsers refuse a canvas that is much larger than this.
const LARGEST_CANVAS = { width: 8000, height: 16000, sharpHeight: 6000 };

// What the lightpaths add up to.

const loadsByPeriod = ends.map(() => new Array(periodCount).fill(0));
const cells = ends.map(() => new Map()); // for each arc, the lightpaths on each wavelength
const conversions = names.map(() => 0);

function convertsBefore(path, hop) {
  return hop > 0 && path.wavelengths[hop] !== path.wavelengths[hop - 1];
}

paths.forEach((path, number) => {
  const [start, stop] = path.periods;
  for (const arc of path.arcs) {
    for (let period = start; period < stop; period++) loadsByPeriod[arc][period] += path.width;
  }
  path.wavelengths.forEach((first, hop) => {
    const row = cells[path.arcs[hop]];
    for (let wavelength = first; wavelength < first + path.width; wavelength++) {
      if (!row.has(wavelength)) row.set(wavelength, []);
      row.get(wavelength).push(number);
    }
    if (convertsBefore(path, hop)) conversions[path.walk[hop]]++;
  });
});

const largest = (numbers, least) => numbers.reduce((a, b) => Math.max(a, b), least);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const peakLoads = loadsByPeriod.map((loads) => largest(loads, 0));
const highestLoad = largest(peakLoads, 1);
const within = (number, [start, stop]) => start <= number && number < stop;
const isBlocked = (arc, wavelength) => blocked[arc].some((run) => within(wavelength, run));
const arcName = (arc) => ends[arc].map((node) => names[node]).join(directed ? " \u2192 " : " \u2013 ");

// What the reader has chosen.

let view = { x: 0, y: 0, scale: 1 }; // where the origin lies on the screen, and pixels per unit
let shownWavelength = ALL_WAVELENGTHS;
let shownPeriod = ALL_PERIODS;
let followedPath = null;
let shownRejection = null; // an entry of rejected

const loadOf = (arc) => (shownPeriod === ALL_PERIODS ? peakLoads[arc] : loadsByPeriod[arc][shownPeriod]);
const isLit = (number) => shownPeriod === ALL_PERIODS || within(shownPeriod, paths[number].periods);

// The working route and the backup of a request are neighbors in paths. Return the other, if any.
function partnerOf(number) {
  const other = paths[number].isBackup ? number - 1 : number + 1;
  return paths[other]?.owner === paths[number].owner ? other : null;
}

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

// Make a line hollow, which marks a backup.
function addCore(parent, shape) {
  addLine(parent, shape, "white", LANE_WIDTH / 2.5, { class: "line backup", "pointer-events": "none" });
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
    const share = loadOf(arc) / highestLoad;
    const color = share ? `hsl(205 80% ${80 - 48 * share}%)` : "#DDD";
    addLine(layer, arcShape(arc), color, 1.5 + 2.5 * share, { "data-arc": arc });
  }
}

function drawShownWavelength(layer) {
  for (const arc of ends.keys()) addLine(layer, arcShape(arc), "#DDD", 1, { "data-arc": arc });
  for (const arc of ends.keys()) {
    if (isBlocked(arc, shownWavelength)) {
      addLine(layer, arcShape(arc), BLOCKED_COLOR, LANE_WIDTH, { class: "line blocked", "data-arc": arc });
    }
    const numbers = (cells[arc].get(shownWavelength) ?? []).filter(isLit);
    numbers.forEach((number, lane) => {
      const shape = arcShape(arc, lane, numbers.length);
      addLine(layer, shape, paths[number].hue, LANE_WIDTH, { class: "line hop", "data-path": number });
      if (paths[number].isBackup) addCore(layer, shape);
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
// wavelength that is shown. The other lightpath of a protected request is drawn with it.
function drawFollowedPath() {
  const layer = byId("followed");
  layer.replaceChildren();
  byId("drawn").setAttribute("opacity", followedPath === null && !shownRejection ? 1 : 0.35);
  if (followedPath === null) {
    if (shownRejection) drawRejection(layer);
    return;
  }
  const path = paths[followedPath];
  const partner = paths[partnerOf(followedPath)];
  for (const arc of partner?.arcs ?? []) {
    addLine(layer, arcShape(arc), "#0072B2", LANE_WIDTH, { class: "line partner" });
    if (partner.isBackup) addCore(layer, arcShape(arc));
  }
  path.arcs.forEach((arc, hop) => {
    const offset = shownWavelength - path.wavelengths[hop];
    const isShown = shownWavelength === ALL_WAVELENGTHS || (offset >= 0 && offset < path.width);
    addLine(layer, arcShape(arc), "black", LANE_WIDTH, { "stroke-dasharray": isShown ? "none" : "2 8" });
    if (path.isBackup) addCore(layer, arcShape(arc));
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

// Join the ends of a rejected request by a straight dashed line.
function drawRejection(layer) {
  const nodes = shownRejection.slice(1);
  const shape = `M${nodes.map((node) => onScreen(node).join(" ")).join("L")}`;
  addLine(layer, shape, "#D55E00", LANE_WIDTH / 2, { class: "line rejected", "stroke-dasharray": "6 6" });
  addNames(layer, nodes, (node) => names[node], [], { "font-weight": 600 });
}

function drawMap() {
  const layer = byId("drawn");
  layer.replaceChildren();
  if (shownWavelength === ALL_WAVELENGTHS) drawLoads(layer);
  else drawShownWavelength(layer);
  drawNodes(layer);
  drawFollowedPath();
}
