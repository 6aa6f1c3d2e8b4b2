// What is ticked and what is watched, kept in step with the service.

import { get, keepToken, takeToken } from "./api.js";
import { compare } from "./compare.js";
import { $ } from "./dom.js";
import { listRuns, listStudies, offerStudies } from "./lists.js";
import { Setup } from "./setup.js";
import { watch } from "./watch.js";

const view = { ticked: JSON.parse(sessionStorage.ticked ?? "[]"), watched: null, follow: true, tick, open };
const last = {};
let runs = [];

// Calls `show` only if `value` is new, so that focus and zoom outlive a poll.
function ifChanged(name, value, show) {
  const text = JSON.stringify(value);
  if (last[name] !== text) show();
  last[name] = text;
}

function render() {
  const byId = new Map(runs.map((run) => [run.id, run]));
  const chosen = view.ticked.map((id) => byId.get(id)).filter(Boolean);
  const going = chosen.find((run) => run.state === "running") ?? chosen.find((run) => run.state === "queued");
  if (view.follow) view.watched = going?.id ?? view.watched ?? chosen[0]?.id;
  $("#results").classList.toggle("going", Boolean(going));
  sessionStorage.ticked = JSON.stringify(view.ticked);
  $("#welcome").hidden = Boolean(chosen.length || view.watched);
  const states = (some) => some.map((run) => [run.id, run.state]);
  const colour = Math.max(chosen.findIndex((run) => run.id === view.watched), 0);
  const choices = [...document.querySelectorAll("#indicators :checked, #solutions :checked")].map((box) => box.value);
  ifChanged("runs", [states(runs), view], () => listRuns(runs, view));
  ifChanged("compared", [chosen.map((run) => [run.id, run.has_result]), choices], () => compare(chosen.map((run) => run.id)));
  if (view.watched) ifChanged("watched", [view.watched, colour], () => watch(view.watched, colour));
}

function tick(id) {
  view.ticked = view.ticked.includes(id) ? view.ticked.filter((each) => each !== id) : [...view.ticked, id];
  render();
}

function open(id) {
  Object.assign(view, { watched: id, follow: false });
  render();
}

async function refresh() {
  let studies;
  [runs, studies] = await Promise.all([get("runs"), get("studies")]);
  ifChanged("studies", studies, () => listStudies(studies));
  render();
}

async function poll() {
  try {
    await refresh();
    if (last.cutOff) $("#trouble").hidden = true;
    last.cutOff = false;
  } catch (error) {
    Object.assign(last, { cutOff: true, watched: null });
    complain(error);
  }
  setTimeout(poll, runs.some((run) => run.state === "running") ? 500 : 1500);
}

function complain(error) {
  if (error.status === 401) {
    $("main").hidden = true;
    $("#door").hidden = false;
  }
  const message = error instanceof TypeError ? "The service does not answer." : error.message;
  Object.assign($("#trouble"), { hidden: false, textContent: error.status === 401 ? "That token is not this service's." : message });
}

async function start() {
  const catalogue = await get("page/catalogue");
  $("main").hidden = false;
  new Setup(catalogue, async (jobs) => {
    Object.assign(view, { ticked: jobs.map((job) => job.id), watched: jobs[0].id, follow: true });
    await refresh();
    $("#results").scrollIntoView({ behavior: "smooth" });
  });
  offerStudies(catalogue.presets, refresh);
  for (const choice of ["#indicators", "#solutions"]) $(choice).addEventListener("change", render);
  poll();
}

addEventListener("unhandledrejection", ({ reason }) => complain(reason));
addEventListener("hashchange", () => takeToken() && location.reload());
$("#door").onsubmit = (event) => {
  event.preventDefault();
  keepToken(event.target.token.value);
  location.reload();
};
if (takeToken()) start();
else $("#door").hidden = false;
