// The form: a problem, its configurations, and what they share.

import { post } from "./api.js";
import { Configuration } from "./configuration.js";
import { $, make, newest, option } from "./dom.js";
import { Field, elements, valuesOf } from "./fields.js";

const SHARED = ["evaluations", "seed", "engine"];
const FIRST_VALUES = { evaluations: "20000", seed: "1" };
const SIZES = ["variables", "objectives"];
const FOR_OWN_FUNCTIONS = ["vectorized", "on_error", "timeout"];

const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

export class Setup {
  configurations = [];
  ask = newest((bodies) => Promise.all(bodies.map((body, n) => post(`page/check?colour=${n}`, body))));

  constructor(catalogue, started) {
    this.catalogue = catalogue;
    this.offerProblems();
    this.offerIndicators();
    this.shared = SHARED.map((name) => new Field(catalogue.settings.find((each) => each.name === name)));
    for (const { name, input } of this.shared) input.value = FIRST_VALUES[name] ?? input.value;
    $("#shared").append(...elements(this.shared));
    this.showProblem();
    this.add();

    $("#problem").addEventListener("input", () => this.showProblem());
    $("#add").onclick = () => this.add().name.focus();
    $("#setup").addEventListener("input", () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.check(), 250);
    });
    $("#setup").onsubmit = (event) => {
      event.preventDefault();
      this.run(started);
    };
  }

  get problem() {
    return this.catalogue.problems.find((each) => each.name === $("#problem").value);
  }

  get bodies() {
    const shared = { problem: this.problem.name, ...valuesOf(this.subject) };
    return this.configurations.map((each) => ({ ...shared, ...each.settings, ...valuesOf(this.shared) }));
  }

  offerProblems() {
    const kindOf = ({ own, objectives }) => (own ? "Yours" : objectives > 1 ? "Several objectives" : "One objective");
    for (const label of new Set(this.catalogue.problems.map(kindOf))) {
      const members = this.catalogue.problems.filter((each) => kindOf(each) === label);
      $("#problem").append(make("optgroup", { label }, ...members.map((each) => option(each.name))));
    }
  }

  offerIndicators() {
    for (const { name, label, description, usual } of this.catalogue.indicators) {
      const box = make("input", { type: "checkbox", value: name, checked: usual });
      $("#indicators").append(make("label", { title: description }, box, label));
    }
  }

  showProblem() {
    const { own, description, objectives } = this.problem;
    const offered = ({ name }) => name !== "problem" && (own ? name !== "shift" : !FOR_OWN_FUNCTIONS.includes(name));
    const prominent = ({ name }) => own && [...SIZES, "bounds"].includes(name);
    this.subject = this.catalogue.subject.filter(offered).map((each) => new Field(each));
    $("#sizes").replaceChildren(...elements(this.subject.filter(prominent)));
    $("#subject").replaceChildren(...elements(this.subject.filter((field) => !prominent(field))));
    $("#about").textContent = description;
    $("#facts").textContent = "";
    $("#indicators").hidden = objectives === 1;
    for (const each of this.configurations) each.offerFor(objectives);
  }

  showFacts({ variables, objectives, constraints, maximize, optimum, bounds }) {
    const ranges = [...new Set(bounds.map((pair) => `[${pair.map((end) => +end.toPrecision(4)).join(", ")}]`))];
    const facts = [
      `${count(variables, "variable")} in ${ranges.join(", ")}${ranges.length > 1 && variables > 4 ? ", …" : ""}`,
      `${count(objectives, "objective")} to ${[...new Set(maximize.map((up) => (up ? "maximise" : "minimise")))].join(" or ")}`,
      constraints && count(constraints, "constraint"),
      optimum !== null && `optimum ${optimum}`,
      this.problem.source,
    ];
    $("#facts").textContent = facts.filter(Boolean).join(" · ");
    for (const field of this.subject) field.suggest({ variables, objectives }[field.name]);
  }

  add() {
    const added = new Configuration(this.catalogue, SHARED, (gone) => {
      this.configurations = this.configurations.filter((each) => each !== gone);
      Plotly.purge(gone.preview);
      gone.element.remove();
      this.check();
    });
    added.offerFor(this.problem.objectives);
    this.configurations.push(added);
    $("#configurations").append(added.element);
    this.check();
    return added;
  }

  check() {
    const asked = [...this.configurations];
    return this.ask((answers) => this.show(asked, answers), this.bodies);
  }

  show(asked, answers) {
    const common = [...this.subject, ...this.shared];
    for (const field of [...common, ...asked.flatMap((each) => each.fields)]) field.blame();
    asked.forEach((configuration, n) => {
      const { error, field, problem } = answers[n];
      const culprit = [...configuration.fields, ...common].find((each) => each.key === field);
      culprit?.blame(error);
      configuration.fault.textContent = error && !culprit ? error : "";
      if (!error) configuration.show(answers[n]);
      if (problem) this.showFacts(problem);
    });
    this.sound = answers.every((answer) => !answer.error);
    if (this.sound) $("#refusal").textContent = "";
  }

  async run(started) {
    const [button, jobs] = [$("#go button"), []];
    button.disabled = true;
    try {
      clearTimeout(this.timer);
      await this.check();
      if (!this.configurations.length) throw new Error("Add a configuration first.");
      if (!this.sound) {
        $("#setup [aria-invalid=true]")?.focus();
        throw new Error("Nothing was run: see the marked setting.");
      }
      for (const body of this.bodies) jobs.push(await post("runs", body));
    } catch (error) {
      $("#refusal").textContent = error.message;
    }
    button.disabled = false;
    if (jobs.length) started(jobs);
  }
}
