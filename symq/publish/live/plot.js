// Drawing one curve as SVG. Every word goes in as text, never as markup.

const FRAME = { left: 58, right: 388, top: 12, bottom: 216 };

function addShape(parent, kind, attributes, text) {
  const shape = document.createElementNS(parent.namespaceURI, kind);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  if (text !== undefined) shape.textContent = text;
  parent.append(shape);
}

/** About five round numbers from low to high. */
function ticksBetween(low, high, leastStep = 0) {
  const rough = (high - low) / 5;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, [1, 2, 5, 10].find((factor) => factor * decade >= rough) * decade);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, place) => (first + place) * step);
}

/** The range of the vertical axis. A curve that rises without bound is cut off, so that the rest can be read. */
function verticalRange(points, current) {
  const values = points.map((point) => point.y).filter(Number.isFinite).sort((a, b) => a - b);
  const low = Math.min(0, values[0] ?? 0);
  let high = values.at(-1) ?? 1;
  if (points.some((point) => point.isUnstable) && values.length > 12) {
    const usual = values[Math.floor(0.85 * values.length)];
    high = Math.min(high, Math.max(2 * usual, Number.isFinite(current.y) ? 2 * current.y : 0) || high);
  }
  return high - low > 1e-300 ? [low, high + 0.05 * (high - low)] : [low, low + 1];
}

/** Draw the points, each with x, y and isUnstable, and mark the current one. y is NaN where there is no value. */
function drawPlot(svg, { points, current, whole, xLabel, yLabel }) {
  svg.replaceChildren();
  svg.setAttribute("aria-label", `Plot of ${yLabel} against ${xLabel}`);
  const [xLow, xHigh] = [points[0].x, points.at(-1).x];
  const [yLow, yHigh] = verticalRange(points, current);
  const across = (x) => FRAME.left + ((x - xLow) / (xHigh - xLow)) * (FRAME.right - FRAME.left);
  const up = (y) => FRAME.bottom - ((y - yLow) / (yHigh - yLow)) * (FRAME.bottom - FRAME.top);

  const unstable = points.filter((point) => point.isUnstable).map((point) => across(point.x));
  if (unstable.length) {
    const [start, end] = [unstable[0], unstable.at(-1)];
    const height = FRAME.bottom - FRAME.top;
    addShape(svg, "rect", { class: "unstable", x: start, y: FRAME.top, width: Math.max(end - start, 2), height });
    const transform = `translate(${(start + end) / 2 + 4} ${FRAME.top + height / 2}) rotate(-90)`;
    addShape(svg, "text", { class: "warning", transform }, "unstable");
  }
  for (const y of ticksBetween(yLow, yHigh)) {
    addShape(svg, "line", { class: "grid", x1: FRAME.left, x2: FRAME.right, y1: up(y), y2: up(y) });
    addShape(svg, "text", { class: "end", x: FRAME.left - 5, y: up(y) + 4 }, numberText(y));
  }
  for (const x of ticksBetween(xLow, xHigh, whole ? 1 : 0)) {
    addShape(svg, "line", { class: "grid", x1: across(x), x2: across(x), y1: FRAME.top, y2: FRAME.bottom });
    addShape(svg, "text", { x: across(x), y: FRAME.bottom + 16 }, numberText(x));
  }
  addShape(svg, "text", { x: (FRAME.left + FRAME.right) / 2, y: 254 }, xLabel);
  addShape(svg, "text", { transform: `translate(11 ${(FRAME.top + FRAME.bottom) / 2}) rotate(-90)` }, yLabel);

  const isShown = (point) => point.y <= yHigh;
  let path = "";
  points.forEach((point, place) => {
    if (!isShown(point)) return;
    const continues = place > 0 && isShown(points[place - 1]);
    path += `${continues ? "L" : "M"}${across(point.x).toFixed(1)} ${up(point.y).toFixed(1)}`;
    if (whole && points.length <= 50) addShape(svg, "circle", { cx: across(point.x), cy: up(point.y), r: 2.5 });
  });
  addShape(svg, "path", { class: "curve", d: path });
  if (isShown(current) && xLow <= current.x && current.x <= xHigh) {
    addShape(svg, "circle", { class: "current", cx: across(current.x), cy: up(current.y), r: 5 });
  }
}
