// Adds the time axis's ticks, zoom and a cursor to the timing chart. The page is readable without this script.
// A "position" is a time as a fraction of the run: 0 is the run's beginning and 1 is its end.

// Zoom. Spans are fractions of the run.
const minSpan = 1e-4;
const eventSpan = 0.05;

// A drag across less than this fraction of the view is a click, and does not zoom.
const minDragFraction = 0.005;

// Beyond this fraction of the view, the cursor's label moves to its left so that it stays on the page.
const labelFlipFraction = 0.9;

// The cursor's time is shown precisely enough to tell this many steps across the view.
const cursorStepsPerView = 1000;

// A run that ends before this time is labelled in milliseconds, and a longer one in seconds.
const longRunSeconds = 10;

// A lane whose top is above this value shows one decimal, and any other lane shows two.
const oneDecimalAbove = 45;

const minTickGapPx = 80;
const badgeWidthPx = 22;
const maxNudgePx = 3 * badgeWidthPx;

// These keep a rounding error from hiding something at the very edge of the view, or from adding a decimal.
const markTolerancePx = 0.5;
const badgeTolerancePx = 2;
const tickTolerance = 1e-6;
const decimalsTolerance = 1e-9;

// A run of no length is given this one, to avoid dividing by zero.
const emptyRunSeconds = 1e-9;

const chart = document.getElementById("chart");
const axis = chart.querySelector(".axis");
const wholeRunButton = chart.querySelector("#whole");

// The layer over all the lanes. It holds the event marks, the grid and the cursor, and takes the pointer's events.
const overlay = chart.querySelector(".marks");
const cursor = overlay.appendChild(createAt("div", "cursor", 0));
const cursorLabel = cursor.appendChild(document.createElement("span"));

const beginSeconds = Number(chart.dataset.begin);
const endSeconds = Number(chart.dataset.end);
const runSeconds = (endSeconds - beginSeconds) || emptyRunSeconds;

// The size of the whole run in SVG units. It is copied here, because zooming changes the viewBox.
const { width: svgWidth, height: svgHeight } = chart.querySelector("svg").viewBox.baseVal;

// The visible part of the run, as a position and a span.
let viewStart = 0;
let viewSpan = 1;

// The position at which the pointer went down; null unless a drag is in progress.
let dragStart = null;

function clamp(value, min, max) {
  return Math.min(max, Math.max(min, value));
}

function toSeconds(position) {
  return beginSeconds + position * runSeconds;
}

// The style sheet places an element by its --at property.
function createAt(tag, className, position) {
  const element = document.createElement(tag);
  element.className = className;
  element.style.setProperty("--at", position);
  return element;
}

function readPosition(element) {
  return Number(element.style.getPropertyValue("--at"));
}

// Shows just enough decimals to tell apart two times that differ by the resolution.
function formatTime(seconds, resolutionSeconds) {
  const usesMilliseconds = toSeconds(1) < longRunSeconds;
  const scale = usesMilliseconds ? 1000 : 1;
  const unit = usesMilliseconds ? "ms" : "s";
  const exponent = Math.floor(Math.log10(resolutionSeconds * scale) + decimalsTolerance);
  const decimals = Math.max(0, -exponent);
  return `${(seconds * scale).toFixed(decimals)} ${unit}`;
}

// The smallest step of the 1-2-5 series that leaves room for the ticks' labels.
function chooseTickSeconds() {
  const minSeconds = viewSpan * runSeconds * Math.min(1, minTickGapPx / overlay.clientWidth);
  const decade = 10 ** Math.floor(Math.log10(minSeconds));
  const factor = [1, 2, 5, 10].find(candidate => candidate * decade >= minSeconds);
  return decade * factor;
}

function drawTicks() {
  axis.replaceChildren();
  for (const gridLine of overlay.querySelectorAll(".grid")) {
    gridLine.remove();
  }

  const tickSeconds = chooseTickSeconds();
  const firstTick = Math.ceil(toSeconds(viewStart) / tickSeconds - tickTolerance);
  const lastTick = Math.floor(toSeconds(viewStart + viewSpan) / tickSeconds + tickTolerance);
  for (let tick = firstTick; tick <= lastTick; tick++) {
    const seconds = tick * tickSeconds;
    const position = (seconds - beginSeconds) / runSeconds;
    const label = createAt("span", "", position);
    label.textContent = formatTime(seconds, tickSeconds);
    axis.append(label);
    overlay.prepend(createAt("i", "grid", position));
  }
}

// Each event mark is a line with a numbered badge. A badge that would overlap the previous one is nudged to the right.
// If that takes it too far from its line, it is hidden until the user zooms in.
function layOutMarks() {
  const widthPx = overlay.clientWidth;
  let nextFreePx = -Infinity;
  for (const mark of overlay.querySelectorAll(".mark")) {
    const linePx = (readPosition(mark) - viewStart) / viewSpan * widthPx;
    const nudgePx = Math.max(0, nextFreePx - linePx);
    const badgePx = linePx + nudgePx;
    const isInView = linePx >= -markTolerancePx && linePx <= widthPx + markTolerancePx;
    const isNearItsLine = nudgePx <= maxNudgePx;
    const showsBadge = isNearItsLine && badgePx <= widthPx + badgeTolerancePx;

    mark.hidden = !isInView;
    mark.style.setProperty("--nudge", `${nudgePx}px`);
    mark.firstChild.style.visibility = showsBadge ? "" : "hidden";
    if (isInView && isNearItsLine) {
      nextFreePx = badgePx + badgeWidthPx;
    }
  }
}

// The height of the trace's last point at or before a position, from 0 at the lane's bottom to 1 at its top.
// The trace must have a point.
function findLevel(trace, position) {
  const points = trace.points;
  const x = position * svgWidth;

  // A binary search, since the points are in order of time.
  let low = 0;
  let high = points.length - 1;
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (points[middle].x <= x) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }

  return 1 - points[low].y / svgHeight;
}

// Turns a level from findLevel into text such as "23.40 V", by the range and unit in the lane's data attributes.
function formatLevel(level, lane) {
  const unit = lane.dataset.unit;
  const isLogicSignal = !unit;
  if (isLogicSignal) {
    return level === 0 ? "low" : "high";
  }

  const bottom = Number(lane.dataset.low);
  const top = Number(lane.dataset.high);
  const usesMilli = top < 1 && unit !== "°C";
  const scale = usesMilli ? 1000 : 1;
  const prefix = usesMilli ? "m" : "";
  const value = (bottom + level * (top - bottom)) * scale;
  const decimals = top * scale > oneDecimalAbove ? 1 : 2;
  return `${value.toFixed(decimals)} ${prefix}${unit}`;
}

// Shows each trace's value at a position, beside its lane's name. A lane has one <output> for each trace.
function showValues(position) {
  for (const lane of chart.querySelectorAll(".lane")) {
    const traces = lane.querySelectorAll("polyline");
    for (const [index, output] of lane.querySelectorAll("output").entries()) {
      const trace = traces[index];
      const isEmpty = trace.points.length === 0;
      output.value = isEmpty ? "" : formatLevel(findLevel(trace, position), lane);
    }
  }
}

// The cursor is a line labelled with its time. During a drag it is a band labelled with its duration.
function showCursor(position) {
  const isDragging = dragStart !== null;
  const otherEnd = isDragging ? dragStart : position;
  const bandSpan = Math.abs(position - otherEnd);
  const flipsLabel = !isDragging && position > viewStart + viewSpan * labelFlipFraction;
  const labelSeconds = isDragging ? bandSpan * runSeconds : toSeconds(position);

  cursor.hidden = false;
  cursor.style.setProperty("--at", Math.min(position, otherEnd));
  cursor.style.setProperty("--band-span", bandSpan);
  cursor.style.setProperty("--label-shift", flipsLabel ? "-100%" : "0");
  cursorLabel.textContent = formatTime(labelSeconds, viewSpan * runSeconds / cursorStepsPerView);
  showValues(position);
}

// With no cursor, the lanes show their values at the right edge of the view.
function hideCursor() {
  cursor.hidden = true;
  showValues(viewStart + viewSpan);
}

// Zooms to a part of the run, or as near to it as the run's ends allow.
function setView(start, span) {
  viewSpan = clamp(span, minSpan, 1);
  viewStart = clamp(start, 0, 1 - viewSpan);
  chart.style.setProperty("--view-start", viewStart);
  chart.style.setProperty("--view-span", viewSpan);
  for (const svg of chart.querySelectorAll("svg")) {
    svg.setAttribute("viewBox", `${viewStart * svgWidth} 0 ${viewSpan * svgWidth} ${svgHeight}`);
  }

  wholeRunButton.hidden = viewSpan === 1;
  drawTicks();
  layOutMarks();
  hideCursor();
}

function showWholeRun() {
  setView(0, 1);
}

// Puts the event a third of the way across the view, so that there is more room for what follows from it.
function zoomToEvent(position) {
  const span = Math.min(viewSpan, eventSpan);
  setView(position - span / 3, span);
  chart.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

function findPointerPosition(event) {
  const box = overlay.getBoundingClientRect();
  const fractionOfView = clamp((event.clientX - box.left) / box.width, 0, 1);
  return viewStart + viewSpan * fractionOfView;
}

function onPointerDown(event) {
  const isOnBadge = event.target.matches(".mark b");
  const isPrimaryButton = event.button === 0;
  if (isOnBadge) {
    zoomToEvent(readPosition(event.target.parentNode));
  } else if (isPrimaryButton) {
    dragStart = findPointerPosition(event);
    overlay.setPointerCapture(event.pointerId);
  }
}

function onPointerUp(event) {
  if (dragStart === null) {
    return;
  }

  const dragEnd = findPointerPosition(event);
  const start = Math.min(dragStart, dragEnd);
  const span = Math.abs(dragEnd - dragStart);
  dragStart = null;
  if (span > viewSpan * minDragFraction) {
    setView(start, span);
  }
}

function onPointerGone() {
  dragStart = null;
  hideCursor();
}

overlay.addEventListener("pointerdown", onPointerDown);
overlay.addEventListener("pointerup", onPointerUp);
overlay.addEventListener("pointermove", event => showCursor(findPointerPosition(event)));
overlay.addEventListener("pointerleave", onPointerGone);
overlay.addEventListener("pointercancel", onPointerGone);
overlay.addEventListener("dblclick", showWholeRun);
wholeRunButton.addEventListener("click", showWholeRun);
window.addEventListener("resize", () => setView(viewStart, viewSpan));

for (const row of document.querySelectorAll("#events tr")) {
  row.addEventListener("click", () => zoomToEvent(Number(row.dataset.at)));
  row.addEventListener("keydown", event => {
    if (event.key === "Enter") {
      row.click();
    }
  });
}

showWholeRun();
