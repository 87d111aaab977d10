"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const numberFormat = new Intl.NumberFormat("en-US", { maximumFractionDigits: 3 });
const shown = (value) => (value && Math.abs(value) < 0.1 ? value.toPrecision(3) : numberFormat.format(value));

/* Clears the canvas and gives it one device pixel for each pixel of the screen. */
function surface(canvas, height) {
  canvas.style.height = `${height}px`;
  const scale = window.devicePixelRatio, width = canvas.clientWidth;
  canvas.width = width * scale;
  canvas.height = height * scale;
  const pen = canvas.getContext("2d");
  pen.scale(scale, scale);
  const family = getComputedStyle(document.body).fontFamily;
  pen.write = (text, x, y, ink = "dim", align = "left", weight = 400, room = undefined) => {
    Object.assign(pen, { fillStyle: colour(ink), textAlign: align, font: `${weight} 11px ${family}` });
    pen.fillText(text, x, y, room);
  };
  pen.box = (x, y, w, h, fill, alpha = 1) => {
    Object.assign(pen, { fillStyle: fill, globalAlpha: alpha });
    pen.fillRect(x, y, w, h);
    pen.globalAlpha = 1;
  };
  return [pen, width];
}

/* Round values between two others, and the decimals that they need. */
function ticks(low, high, most, smallest = 0) {
  const rough = Math.max((high - low) / Math.max(most, 1), smallest);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((factor) => factor * decade).find((size) => size >= rough);
  const values = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) values.push(index * step || 0);
  return [values, clamp(-Math.floor(Math.log10(step) + 1e-9), 0, 9)];
}

function redrawOnChange(draw) {
  window.addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  draw();
}

for (const button of document.querySelectorAll(".more")) {
  button.addEventListener("click", () => {
    for (const row of button.parentElement.querySelectorAll("tr")) row.hidden = false;
    button.remove();
  });
}

for (const table of document.querySelectorAll("table")) {
  const rows = [...table.tBodies[0].rows], headings = [...table.tHead.rows[0].cells];
  if (rows.length < 3 || headings[0].textContent === "What ran") continue;
  headings.forEach((heading, column) => {
    const text = (row) => row.cells[column].textContent;
    const value = (row) => parseFloat(text(row).replaceAll(",", "")) || 0;
    heading.classList.add("sorts");
    heading.addEventListener("click", () => {
      const words = heading.classList.contains("words"), visible = rows.filter((row) => !row.hidden).length;
      rows.sort((a, b) => (words ? text(a).localeCompare(text(b)) : value(b) - value(a)));
      rows.forEach((row, index) => (row.hidden = index >= visible));
      table.tBodies[0].append(...rows);
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", words ? "ascending" : "descending");
    });
  });
}
