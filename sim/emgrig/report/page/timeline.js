const LEFT = 168, TOP = 4, GAP = 8, AXIS = 18, NARROWEST_S = 2e-5;
const HEIGHTS = { input: 76, watched: 42, decision: 30, dac: 62, cycles: 62 };
const TYPES = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, float32: Float32Array };
const ARTIFACT_SHADES = ["#f59e0b", "#ec4899", "#06b6d4", "#a855f7", "#ef4444", "#4f46e5"];

const view = { start: data.start, end: data.end, cursor: null, drag: null };
const shades = data.labels.names.map(
  (name, index) => ({ contraction: "#22c55e", rest: "#94a3b8" })[name] ?? ARTIFACT_SHADES[index % ARTIFACT_SHADES.length],
);

function unpack(text, Type) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let index = 0; index < binary.length; index++) bytes[index] = binary.charCodeAt(index);
  return new Type(bytes.buffer);
}

const mainInterrupt = data.lanes.find((lane) => lane.kind === "cycles");
const lanes = data.lanes.map((lane) => ({
  ...lane,
  height: lane.kind === "cycles" && lane !== mainInterrupt ? HEIGHTS.decision : HEIGHTS[lane.kind],
  times: new Float64Array(unpack(lane.ticks, Uint32Array)).map((tick) => data.start + (tick / 0xffffffff) * (data.end - data.start)),
  values: new Float64Array(unpack(lane.values, TYPES[lane.type])).map((value) => value + lane.offset),
}));

/* How many of the ascending times are not after this one. */
function countUpTo(times, time) {
  let low = 0, high = times.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

function valueAt(lane, time) {
  let index = countUpTo(lane.times, time) - 1;
  if (!lane.holds && (index < 0 || lane.times[index + 1] - time < time - lane.times[index])) index++;
  const isNear = Math.abs(lane.times[index] - time) < Math.max((view.end - view.start) / 100, 1e-3);
  return lane.holds || isNear ? lane.values[index] : undefined;
}

function drawLane(pen, lane, top, width, x) {
  const { times, values, height } = lane;
  const first = Math.max(countUpTo(times, view.start) - 1, 0);
  const end = Math.min(countUpTo(times, view.end) + (lane.holds ? 0 : 1), times.length);
  let low = Infinity, high = -Infinity;
  for (let index = first; index < end; index++) {
    low = Math.min(low, values[index]);
    high = Math.max(high, values[index]);
  }
  pen.write(lane.name, 0, top + height / 2 - 2, lane.kind, "left", 600, LEFT - 58);
  const pointed = view.cursor === null ? undefined : valueAt(lane, view.cursor);
  const unit = pointed === undefined ? lane.unit : `${shown(pointed)} ${lane.unit}`;
  pen.write(unit, 0, top + height / 2 + 11, pointed === undefined ? "dim" : "text");
  pen.box(LEFT, top + height + GAP / 2, width - LEFT, 1, colour("line"));
  if (low > high || (!lane.holds && times[end - 1] < view.start)) return;
  if (lane.kind === "decision") [low, high] = [Math.min(low, 0), Math.max(high, 1)];
  if (lane.budget && high > lane.budget / 2) high = Math.max(high, lane.budget);
  lane.range = [low, high];
  const y = (value) => top + 1 + (height - 2) * (high > low ? (high - value) / (high - low) : 1);
  const label = (value) => shown(lane.kind === "input" && high - low > 20 ? Math.round(value) || 0 : value);
  if (high > low) pen.write(label(high), LEFT - 6, top + 9, "dim", "right", 400, 50);
  pen.write(label(low), LEFT - 6, top + height, "dim", "right", 400, 50);

  pen.save();
  pen.beginPath();
  pen.rect(LEFT, top - 3, width - LEFT, height + 6);
  pen.clip();
  Object.assign(pen, { strokeStyle: colour(lane.kind), lineJoin: "round" });
  pen.beginPath();
  // The points of one pixel column become a bar from their lowest to their highest, so no spike is lost.
  for (let index = first, last = values[first]; index < end; ) {
    const left = lane.holds ? Math.max(x(times[index]), LEFT - 1) : x(times[index]), column = Math.floor(left);
    let least = values[index], most = least;
    pen.lineTo(left, y(lane.holds ? last : least));
    pen.lineTo(left, y((last = values[index++])));
    for (; index < end && x(times[index]) < column + 1; index++) {
      last = values[index];
      least = Math.min(least, last);
      most = Math.max(most, last);
    }
    if (most > least) pen.box(column, y(most), 1, y(least) - y(most), pen.strokeStyle);
    if (!lane.holds && (end - first < width / 8 || (lane.kind === "cycles" && !lane.budget))) pen.box(left - 1.5, y(last) - 1.5, 3, 3, pen.strokeStyle);
    pen.moveTo(left, y(last));
    if (index === end && lane.holds) pen.lineTo(width, y(last));
  }
  if (lane.kind !== "cycles" || lane.budget) pen.stroke(); // Irregular interrupts are dots, not a curve.
  if (lane.budget >= low && lane.budget <= high && lane.budget) {
    pen.box(LEFT, y(lane.budget), width, 1, colour("bad"));
    pen.write(`budget ${shown(lane.budget)}`, width - 2, y(lane.budget) + 12, "bad", "right");
  }
  pen.restore();
}

function drawTimeline() {
  const bottom = lanes.reduce((sum, lane) => sum + lane.height + GAP, TOP) - GAP / 2;
  const [pen, width] = surface(byId("timeline"), bottom + AXIS);
  const x = (time) => LEFT + ((time - view.start) / (view.end - view.start)) * (width - LEFT);
  const band = (from, to, fill) => {
    const left = Math.max(x(from), LEFT), right = Math.min(x(to), width);
    if (right > left) pen.box(left, 0, right - left, bottom, fill, 0.15);
  };
  for (const [from, to, name] of data.labels.stretches) band(from, to, shades[name]);
  const [times, decimals] = ticks(view.start, view.end, (width - LEFT) / 90);
  for (const time of times) {
    pen.box(Math.round(x(time)), 0, 1, bottom + 4, colour("dim"), 0.15);
    pen.write(`${time.toFixed(decimals)} s`, Math.min(x(time), width - 24), bottom + 15, "dim", "center");
  }
  let top = TOP;
  for (const lane of lanes) {
    drawLane(pen, lane, top, width, x);
    top += lane.height + GAP;
  }
  if (view.cursor === null) return;
  if (view.drag && !view.drag.pans) band(Math.min(view.drag.time, view.cursor), Math.max(view.drag.time, view.cursor), colour("input"));
  pen.box(Math.round(x(view.cursor)), 0, 1, bottom, colour("text"), 0.6);
  const within = data.labels.stretches.find(([from, to]) => from <= view.cursor && view.cursor < to);
  const moment = `${view.cursor.toFixed(decimals + 2)} s ${within ? data.labels.names[within[2]] : ""}`;
  pen.write(moment, 0, bottom + 15, "text", "left", 600, LEFT - 20);
}

function show(start, end) {
  const span = clamp(end - start, NARROWEST_S, data.end - data.start);
  view.start = clamp(start, data.start, data.end - span);
  view.end = view.start + span;
  drawTimeline();
}

function zoom(factor, about = (view.start + view.end) / 2) {
  show(about - (about - view.start) * factor, about + (view.end - about) * factor);
}

function startTimeline(canvas) {
  const pan = (seconds) => show(view.start + seconds, view.end + seconds);
  const perPixel = () => (view.end - view.start) / (canvas.clientWidth - LEFT);
  const timeOf = (event) => clamp(view.start + (event.offsetX - LEFT) * perPixel(), view.start, view.end);
  const whole = () => show(data.start, data.end);
  canvas.addEventListener("pointerdown", (event) => {
    view.drag = { time: timeOf(event), pans: event.shiftKey };
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    view.cursor = timeOf(event);
    pan(view.drag?.pans ? view.drag.time - view.cursor : 0);
  });
  canvas.addEventListener("pointerup", (event) => {
    const { drag } = view, time = timeOf(event);
    view.drag = null;
    if (drag && !drag.pans && Math.abs(time - drag.time) > 4 * perPixel()) show(Math.min(time, drag.time), Math.max(time, drag.time));
  });
  canvas.addEventListener("pointerleave", () => {
    view.cursor = view.drag = null;
    drawTimeline();
  });
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey && Math.abs(event.deltaY) >= Math.abs(event.deltaX)) return;
    event.preventDefault();
    if (event.ctrlKey || event.metaKey) zoom(2 ** clamp(event.deltaY / 60, -0.6, 0.6), timeOf(event));
    else pan(event.deltaX * perPixel());
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const step = (view.end - view.start) / 5;
    const actions = { "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2), ArrowLeft: () => pan(-step), ArrowRight: () => pan(step) };
    actions[event.key]?.();
  });
  canvas.addEventListener("dblclick", whole);
  byId("show-all").addEventListener("click", whole);
  byId("show-worst")?.addEventListener("click", () => {
    view.cursor = data.histograms[0].worstTime;
    show(view.cursor - 0.025, view.cursor + 0.025);
  });
  data.labels.names.slice(0, 10).forEach((name, index) => {
    const entry = document.createElement("span"), swatch = document.createElement("i");
    swatch.style.background = `${shades[index]}66`;
    entry.append(swatch, name);
    byId("legend").append(entry);
  });
  redrawOnChange(drawTimeline);
}

if (lanes.length) startTimeline(byId("timeline"));
