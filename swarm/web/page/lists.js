// Earlier and waiting runs, and studies.

import { post } from "./api.js";
import { $, badge, make, option } from "./dom.js";
import { saveReport } from "./watch.js";

const when = (job) => new Date(job.created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const row = (properties, ...cells) => make("tr", properties, ...cells.map((cell) => make("td", {}, cell)));
const soft = (text) => make("span", { className: "soft" }, text);

export function listRuns(runs, { ticked, watched, tick, open }) {
  $("#history").hidden = !runs.length;
  $("#history tbody").replaceChildren(
    ...runs.map((run) => {
      const box = { type: "checkbox", checked: ticked.includes(run.id), ariaLabel: `Compare ${run.name}` };
      return row(
        { className: run.id === watched ? "watched" : "", title: run.command },
        make("input", { ...box, onchange: () => tick(run.id) }),
        make("button", { className: "plain", onclick: () => open(run.id) }, run.name),
        run.settings.problem,
        badge(run.state),
        soft(when(run)),
      );
    }),
  );
}

export function listStudies(studies) {
  $("#studies tbody").replaceChildren(
    ...studies.map((study) => {
      const { id, name, state, error, progress } = study;
      const said = error ?? (progress?.planned ? `${progress.done} of ${progress.planned} runs` : progress?.phase);
      let action = "";
      if (study.has_result) action = make("button", { onclick: () => saveReport("studies", id) }, "Report");
      if (["queued", "running"].includes(state)) action = make("button", { onclick: () => post(`studies/${id}/stop`) }, "Stop");
      return row({}, name, badge(state), soft(said ?? when(study)), action);
    }),
  );
}

export function offerStudies(presets, queued) {
  const choice = $("#studies select");
  choice.append(...presets.map((each) => option(each.name)));
  choice.oninput = () => ($("#studies .note").textContent = presets[choice.selectedIndex].description);
  choice.oninput();
  $("#studies .bar button").onclick = async () => {
    await post("studies", { preset: choice.value, quick: $("#studies input").checked });
    queued();
  };
}
