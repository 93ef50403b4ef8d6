// The chart of links by wavelengths. The head of page.js explains the data.

const CHART_FONT = "11px system-ui, sans-serif";
const pen = byId("chart").getContext("2d");
const hasTimes = periodCount > 1;
const tallestRow = hasTimes ? clamp(PERIOD_HEIGHT * periodCount, TALLEST_ROW, TALLEST_TIMED_ROW) : TALLEST_ROW;
const rowHeight = clamp(Math.floor(LARGEST_CANVAS.height / (ends.length || 1)), 1, tallestRow);
const chartTop = NUMBERS_HEIGHT + (bands.length ? BAND_NAME_HEIGHT : 0);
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
    pen.fillText(wavelength, chartLeft + width * (wavelength + 0.5), chartTop - 6);
  }
}

function nameRows() {
  pen.textAlign = "right";
  for (const arc of ends.keys()) {
    pen.fillText(arcName(arc), chartLeft - 4, chartTop + rowHeight * (arc + 0.5) + 3.5, WIDEST_ROW_NAME);
  }
}

function isHighlighted(number, wavelength) {
  if (followedPath !== null) return paths[number].owner === paths[followedPath].owner;
  return isLit(number) && (shownWavelength === ALL_WAVELENGTHS || wavelength === shownWavelength);
}

// Split a cell's lightpaths into the fewest groups in which no two are lit together.
function byFiber(numbers) {
  const fibers = [];
  for (const number of [...numbers].sort((a, b) => paths[a].periods[0] - paths[b].periods[0])) {
    const free = fibers.find((own) => paths[own.at(-1)].periods[1] <= paths[number].periods[0]);
    if (free) free.push(number);
    else fibers.push([number]);
  }
  return fibers;
}

// Give each lightpath its part of a cell, in shares of the cell's sides. Without times, they share
// its height. With times, the height stands for time, and parallel fibers share the width.
function boxesOf(numbers) {
  if (!hasTimes) {
    return numbers.map((number, i) => ({ number, left: 0, width: 1, top: i / numbers.length, height: 1 / numbers.length }));
  }
  const fibers = byFiber(numbers);
  return fibers.flatMap((own, fiber) => own.map((number) => {
    const [start, stop] = paths[number].periods;
    const width = 1 / fibers.length;
    return { number, left: fiber * width, width, top: start / periodCount, height: (stop - start) / periodCount };
  }));
}

// Gaps part the rows and the blocks, if there is room. A backup has a white core.
function fillCell(arc, wavelength, numbers, width) {
  const rowGap = rowHeight > 3 ? 1 : 0;
  for (const box of boxesOf(numbers)) {
    const path = paths[box.number];
    const endsBlock = wavelength === path.wavelengths[path.arcs.indexOf(arc)] + path.width - 1;
    const columnGap = endsBlock && width > 4 ? 1 : 0;
    const left = chartLeft + width * (wavelength + box.left);
    const top = chartTop + rowHeight * arc + (rowHeight - rowGap) * box.top;
    const height = (rowHeight - rowGap) * box.height;
    pen.globalAlpha = isHighlighted(box.number, wavelength) ? 1 : 0.22;
    pen.fillStyle = box.number === followedPath ? "black" : path.hue;
    pen.fillRect(left, top, width * box.width - columnGap, height);
    if (path.isBackup) pen.clearRect(left, top + height / 3, width * box.width - columnGap, height / 3);
  }
}

function fillBlocked(width) {
  pen.fillStyle = BLOCKED_COLOR;
  pen.globalAlpha = followedPath === null ? 1 : 0.22;
  blocked.forEach((runs, arc) => {
    for (const [start, stop] of runs) {
      const shown = Math.max(0, Math.min(stop, wavelengthCount) - start);
      pen.fillRect(chartLeft + width * start, chartTop + rowHeight * arc, width * shown, rowHeight);
    }
  });
}

function partBands(width) {
  pen.textAlign = "left";
  bands.forEach(([start, stop], number) => {
    for (const edge of [start, stop]) pen.fillRect(chartLeft + width * edge - 1, chartTop, 2, rowHeight * ends.length);
    const name = `band ${number}`;
    const fits = pen.measureText(name).width < width * (stop - start);
    if (fits) pen.fillText(name, chartLeft + width * start, BAND_NAME_HEIGHT - 3);
  });
}

function drawChart() {
  if (wavelengthCount === 0) return;
  const width = columnWidth();
  clearChart(chartLeft + width * wavelengthCount + CHART_RIGHT / 2, chartTop + rowHeight * ends.length);
  numberColumns(width);
  if (rowHeight >= LOWEST_NAMED_ROW) nameRows();
  fillBlocked(width);
  cells.forEach((row, arc) => {
    row.forEach((numbers, wavelength) => fillCell(arc, wavelength, numbers, width));
  });
  pen.globalAlpha = 1;
  pen.fillStyle = "black";
  partBands(width);
  if (hasTimes) {
    for (const arc of ends.keys()) pen.fillRect(chartLeft, chartTop + rowHeight * arc, width * wavelengthCount, 1);
  }
}

const columnAt = (event) => Math.floor((event.offsetX - chartLeft) / columnWidth());

// Return the lightpath under the pointer, or else its arc, in the form that pointAt takes.
function targetInChart(event) {
  const row = (event.offsetY - chartTop) / rowHeight;
  const arc = Math.floor(row);
  if (!cells[arc]) return {};
  const numbers = cells[arc].get(columnAt(event));
  const across = (event.offsetX - chartLeft) / columnWidth() - columnAt(event);
  const covers = (box) => within(across, [box.left, box.left + box.width]) && within(row - arc, [box.top, box.top + box.height]);
  const box = boxesOf(numbers ?? []).find(covers);
  return box ? { path: box.number } : { arc };
}
