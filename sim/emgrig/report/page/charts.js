function offer(select, choices, draw) {
  select.append(...choices.map((choice) => new Option(choice.name)));
  select.addEventListener("change", () => draw(choices[select.selectedIndex]));
  redrawOnChange(() => draw(choices[select.selectedIndex]));
}

/* Above, the cycles on the scale of the budget; below, how often each count occurred. */
function drawHistogram({ min, mean, p99, max, budget, width: binWidth, counts }) {
  const [pen, width] = surface(byId("histogram"), 236), left = 46, top = 62, bottom = 216;
  const full = Math.max(max, budget ?? 0), along = (cycles) => (cycles / full) * width;
  const ink = colour(budget && max > budget ? "bad" : "cycles");
  pen.box(0, 18, width, 14, colour("line"));
  pen.box(0, 18, along(max), 14, ink, 0.45);
  pen.box(0, 18, along(mean), 14, ink);
  pen.write(`mean ${shown(Math.round(mean))}, 99th percentile ${shown(p99)}, worst ${shown(max)}`, 0, 11, "text");
  if (budget) {
    pen.box(Math.min(along(budget), width - 2), 14, 2, 22, colour("text"));
    pen.write(`budget ${shown(budget)}`, Math.max(along(budget), 80), 47, "text", "right");
  }

  const last = min + counts.length * binWidth, margin = Math.max((last - min) / 16, 4);
  const low = Math.max(min - margin, 0), high = Math.max(last, budget < 1.5 * max ? budget : 0) + margin;
  const x = (cycles) => left + ((cycles - low) / (high - low)) * (width - left);
  // A logarithmic scale, or the one slow run in a million would not show.
  const decades = Math.log10(Math.max(...counts, 10)) + 0.4;
  const y = (count) => bottom - ((Math.log10(count) + 0.4) / decades) * (bottom - top);
  for (let power = 0; power <= decades - 0.4; power++) {
    pen.box(left, Math.round(y(10 ** power)), width, 1, colour("line"));
    pen.write(shown(10 ** power), left - 5, y(10 ** power) + 4, "dim", "right", 400, left - 5);
  }
  pen.write("runs", left - 5, top - 9, "dim", "right");
  counts.forEach((count, bin) => {
    const from = min + bin * binWidth - 0.5, over = budget && Math.min(from + binWidth - 0.5, max) > budget;
    const thickness = Math.max(x(from + binWidth) - x(from) - 1, 1);
    if (count) pen.box(x(from), y(count), thickness, bottom - y(count), colour(over ? "bad" : "cycles"));
  });
  pen.box(left, bottom, width, 1, colour("dim"));
  for (const cycles of ticks(low, high, width / 55, 1)[0]) {
    if (x(cycles) < width - 20) pen.write(shown(cycles), x(cycles), bottom + 15, "dim", "center");
  }
  if (budget >= low && budget <= high) pen.box(x(budget), top, 1, bottom - top, colour("text"));
}

/* `focus` is the box that fills the width. */
function drawFlame(flame, focus = null) {
  const root = { depth: 0, name: flame.name, cycles: flame.cycles, start: 0 }, next = [0, 0];
  const boxes = [root, ...flame.boxes.map(([depth, name, cycles, stalls]) => {
    const start = next[depth];
    [next[depth], next[depth + 1]] = [start + cycles, start];
    return { depth, name, cycles, stalls, start };
  })];
  const { start, cycles } = focus ?? root, elements = [];
  let deepest = 0;
  for (const box of boxes) {
    const from = clamp((box.start - start) / cycles, 0, 1), to = clamp((box.start + box.cycles - start) / cycles, 0, 1);
    if (!(to - from > 0.001)) continue;
    const element = document.createElement("div");
    const hue = [...box.name].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 1009, 0) % 42;
    const stalls = box.stalls ? `, ${shown(box.stalls)} of them stalls` : "";
    element.textContent = to - from > 0.03 ? box.name : "";
    element.title = `${box.name}: ${shown(box.cycles)} cycles (${((100 * box.cycles) / flame.cycles).toFixed(1)} %)${stalls}`;
    Object.assign(element.style, {
      left: `${100 * from}%`,
      width: `${100 * (to - from)}%`,
      top: `${24 * box.depth}px`,
      background: box.depth ? `hsl(${hue + 8} 92% 74%)` : "#cbd5e1",
    });
    element.addEventListener("click", () => drawFlame(flame, box));
    element.addEventListener("pointerenter", () => (byId("flame-note").textContent = element.title));
    elements.push(element);
    deepest = Math.max(deepest, box.depth);
  }
  byId("flame").replaceChildren(...elements);
  byId("flame").style.height = `${Math.max(24 * (deepest + 1), 188)}px`;
}

if (data.histograms.length) offer(byId("histogram-choice"), data.histograms, drawHistogram);
if (data.flames.length) offer(byId("flame-choice"), data.flames, drawFlame);
document.body.dataset.ready = "true";
