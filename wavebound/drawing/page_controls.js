// What the reader does, and the start of the page. The head of page.js explains the data.

const HELP = [
  `Scroll to zoom, drag to move. Choose a ${UNIT}, and point at a lightpath here or in the chart.`,
  paths.some((path) => path.isBackup) ? "A backup is hollow." : "",
  blocked.some((runs) => runs.length) ? `A dark gray ${UNIT} is occupied or blocked.` : "",
  hasTimes ? "Time runs down each row of the chart." : "",
].join(" ");

function describePath(number) {
  const path = paths[number];
  const route = path.walk.map((node) => names[node]).join(" \u2192 ");
  const name = path.isBackup ? "Backup of lightpath" : "Lightpath";
  let text = `${name} ${path.owner}: ${route}. Starts on ${UNIT} ${channelName(path, 0)}`;
  const band = bands.findIndex((slots) => within(path.wavelengths[0], slots));
  if (band >= 0) text += `, in band ${band}`;
  if (hasTimes) text += `; lit in periods ${path.periods[0]} to ${path.periods[1] - 1}`;
  for (const hop of convertedHops(path)) {
    text += `; converts to ${channelName(path, hop)} at ${names[path.walk[hop]]}`;
  }
  return `${text}.`;
}

function describe({ path, arc, node }) {
  if (path !== undefined) return describePath(path);
  if (node !== undefined) return `${names[node]}: ${conversions[node]} conversion(s)`;
  if (arc === undefined) return HELP;
  let text = `${arcName(arc)}: load ${loadOf(arc)}`;
  const blockedCount = blocked[arc].reduce((sum, [start, stop]) => sum + stop - start, 0);
  if (blockedCount) text += `, ${blockedCount} ${UNIT}(s) occupied or blocked`;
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
for (let period = 0; period < periodCount; period++) byId("period").add(new Option(`period ${period}`, period));
byId("period").hidden = !hasTimes;
byId("period").onchange = () => {
  shownPeriod = Number(byId("period").value);
  show(shownWavelength);
};
byId("rejected").add(new Option(`${rejected.length} rejected`));
for (const [number, source, target] of rejected) {
  byId("rejected").add(new Option(`request ${number}: ${names[source]} \u2192 ${names[target]}`));
}
byId("rejected").hidden = rejected.length === 0;
byId("rejected").onchange = () => {
  shownRejection = rejected[byId("rejected").selectedIndex - 1] ?? null;
  drawFollowedPath();
};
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
