// The chart is whole without this; it adds the time axis's ticks, zoom and a cursor. Times here are shares of the run.
const chart = document.getElementById("chart");
const [marks, axis, whole] = [".marks", ".axis", "#whole"].map(selector => chart.querySelector(selector));
const begin = Number(chart.dataset.begin);
const length = Number(chart.dataset.end) - begin || 1e-9;
const { width, height } = chart.querySelector("svg").viewBox.baseVal;
const cursor = marks.appendChild(element("div", "cursor", 0));
const clock = cursor.appendChild(document.createElement("span"));
const narrowest = 1e-4;
let from = 0, span = 1, dragFrom = null;

function element(tag, className, at) {
  const made = Object.assign(document.createElement(tag), { className });
  made.style.setProperty("--at", at);
  return made;
}

function timeText(seconds, resolution) {
  const [scale, unit] = begin + length < 10 ? [1e3, "ms"] : [1, "s"];
  return `${(seconds * scale).toFixed(Math.max(0, -Math.floor(Math.log10(resolution * scale) + 1e-9)))} ${unit}`;
}

function drawTicks() {
  const rough = span * length * Math.min(1, 80 / marks.clientWidth);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= rough);
  axis.replaceChildren();
  marks.querySelectorAll(".grid").forEach(line => line.remove());
  const [first, last] = [from, from + span].map(at => (begin + at * length) / step);
  for (let tick = Math.ceil(first - 1e-6); tick <= last + 1e-6; tick++) {
    const at = (tick * step - begin) / length;
    axis.appendChild(element("span", "", at)).textContent = timeText(Math.abs(tick) * step, step);
    marks.prepend(element("i", "grid", at));
  }
}

// Numbers that would overlap stand side by side, and those pushed far from their line wait for a closer view.
function spaceMarks() {
  let free = -Infinity;
  for (const mark of marks.querySelectorAll(".mark")) {
    const x = (mark.style.getPropertyValue("--at") - from) / span * marks.clientWidth;
    const nudge = Math.max(0, free - x);
    mark.hidden = x < -0.5 || x > marks.clientWidth + 0.5;
    mark.firstChild.style.visibility = nudge > 66 || x + nudge > marks.clientWidth + 2 ? "hidden" : "";
    mark.style.setProperty("--nudge", `${nudge}px`);
    if (!mark.hidden && nudge <= 66) {
      free = x + nudge + 22;
    }
  }
}

function show(start, extent) {
  span = Math.min(1, Math.max(narrowest, extent));
  from = Math.min(1 - span, Math.max(0, start));
  chart.style.setProperty("--from", from);
  chart.style.setProperty("--span", span);
  chart.querySelectorAll("svg").forEach(svg => svg.setAttribute("viewBox", `${from * width} 0 ${span * width} ${height}`));
  whole.hidden = span === 1;
  drawTicks();
  spaceMarks();
  point(null);
}

function shareAt(line, at) {
  const points = line.points;
  let [low, high] = [0, points.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    [low, high] = points[middle].x <= at * width ? [middle, high] : [low, middle - 1];
  }
  return points.length ? 1 - points[low].y / height : NaN;
}

function valueText(share, { low, high, unit }) {
  const [scale, prefix] = high < 1 && unit !== "°C" ? [1e3, "m"] : [1, ""];
  const value = (Number(low) + share * (high - low)) * scale;
  const analog = `${value.toFixed(high * scale > 45 ? 1 : 2)} ${prefix}${unit}`;
  return Number.isNaN(share) ? "" : unit ? analog : share ? "high" : "low";
}

// With no cursor, the values are those at the right edge.
function point(at) {
  cursor.hidden = at === null;
  cursor.style.setProperty("--at", Math.min(at, dragFrom ?? at));
  cursor.style.setProperty("--wide", Math.abs(at - (dragFrom ?? at)));
  cursor.style.setProperty("--side", at > from + span * 0.9 && dragFrom === null ? "-100%" : "0");
  clock.textContent = timeText(dragFrom === null ? begin + at * length : Math.abs(at - dragFrom) * length, span * length / 1000);
  for (const lane of chart.querySelectorAll(".lane")) {
    const lines = lane.querySelectorAll("polyline");
    for (const [index, output] of lane.querySelectorAll("output").entries()) {
      output.value = valueText(shareAt(lines[index], at ?? from + span), lane.dataset);
    }
  }
}

function under(pointer) {
  const box = marks.getBoundingClientRect();
  return from + span * Math.min(1, Math.max(0, (pointer.clientX - box.left) / box.width));
}

function closeIn(at) {
  const extent = Math.min(span, 0.05);
  show(at - extent / 3, extent);
  chart.scrollIntoView({ block: "nearest", behavior: "smooth" });
}

marks.onpointerdown = pointer => {
  if (pointer.target.matches(".mark b")) {
    closeIn(Number(pointer.target.parentNode.style.getPropertyValue("--at")));
  } else if (pointer.button === 0) {
    dragFrom = under(pointer);
    marks.setPointerCapture(pointer.pointerId);
  }
};
marks.onpointerup = pointer => {
  const [start, end] = [dragFrom ?? under(pointer), under(pointer)].sort((a, b) => a - b);
  dragFrom = null;
  if (end - start > span * 0.005) {
    show(start, end - start);
  }
};
marks.onpointermove = pointer => point(under(pointer));
marks.onpointerleave = marks.onpointercancel = () => point(dragFrom = null);
marks.ondblclick = whole.onclick = () => show(0, 1);
for (const row of document.querySelectorAll("#events tr")) {
  row.onclick = () => closeIn(Number(row.dataset.at));
  row.onkeydown = key => key.key === "Enter" && row.click();
}
addEventListener("resize", () => show(from, span));
show(0, 1);
