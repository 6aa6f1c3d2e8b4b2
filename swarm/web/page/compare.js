// The ticked runs in one figure and one table.

import { get } from "./api.js";
import { $, dot, draw, make, newest, save } from "./dom.js";

const [card, plot] = [$("#compare"), $("#compare .plot")];
const ask = newest((query) => (query.has("run") ? get(`page/comparison?${query}`) : null));
const TOOLS = { displayModeBar: "hover", displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetViews"]] };
let shown;

export function compare(ids) {
  const query = new URLSearchParams(ids.map((id) => ["run", id]));
  const ticked = [...document.querySelectorAll("#indicators :checked")];
  query.set("indicators", ticked.map((box) => box.value).join(","));
  query.set("solutions", $("#solutions :checked").value);
  return ask(show, query);
}

async function show(answer) {
  card.hidden = !answer;
  if (!answer) return;
  $(".fault", card).textContent = answer.error ?? "";
  $("h2 span", card).textContent = answer.error ? "" : `on ${answer.problem}`;
  $(".content", card).hidden = Boolean(answer.error);
  $("#solutions").hidden = !answer.has_fronts;
  if (answer.error) return;
  shown = answer;
  const isBest = (i, j) => answer.best.some(([row, column]) => row === i && column === j);
  const cell = (text, i, j) =>
    make("td", { className: isBest(i, j) ? "best" : "" }, j ? "" : dot(answer.colours[i]), text);
  $("table", card).replaceChildren(
    make("thead", {}, make("tr", {}, ...answer.columns.map((name) => make("th", {}, name)))),
    make("tbody", {}, ...answer.rows.map((row, i) => make("tr", {}, ...row.map((text, j) => cell(text, i, j))))),
  );
  $(".note", card).textContent = `Drag to zoom. ${answer.note}`;
  await draw(plot, answer.figure, { height: 430, revision: answer.problem, ...TOOLS });
}

card.addEventListener("click", ({ target }) => {
  const { format, file } = target.dataset;
  const stem = shown?.problem.match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "comparison";
  if (format) Plotly.downloadImage(plot, { format, filename: stem, width: 900, height: 560, scale: format === "png" ? 2 : 1 });
  if (file) save(`${stem}-${file}`, shown.files[file]);
});
