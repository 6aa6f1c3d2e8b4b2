// One named configuration: an algorithm with its options, islands and a topology.

import { dot, draw, make, option } from "./dom.js";
import { Field, elements, valuesOf } from "./fields.js";

const MAIN = ["algorithm", "topology", "islands", "population"];

export class Configuration {
  constructor(catalogue, sharedNames, remove) {
    this.catalogue = catalogue;
    const choices = { algorithm: ["auto"], topology: ["", ...catalogue.topologies.map((each) => each.name)] };
    const own = catalogue.settings.filter(({ name }) => name !== "options" && !sharedNames.includes(name));
    const fields = own.map((each) => new Field({ ...each, choices: choices[each.name] ?? each.choices }));
    this.main = MAIN.map((name) => fields.find((field) => field.name === name));
    this.more = fields.filter((field) => !MAIN.includes(field.name));
    this.algorithm = this.main[0].input;
    this.algorithm.addEventListener("input", () => this.showOptions());

    this.name = make("input", { ariaLabel: "Name", maxLength: 200 });
    this.dot = dot("");
    this.preview = make("div", { className: "plot preview" });
    this.about = make("p", { className: "soft" });
    this.optionsBox = make("div", { className: "fields" });
    this.fault = make("p", { className: "fault", role: "alert" });
    const removal = { type: "button", className: "plain soft", ariaLabel: "Remove", onclick: () => remove(this) };
    this.element = make(
      "article",
      { className: "configuration" },
      make("div", { className: "title" }, this.dot, this.name, make("button", removal, "✕")),
      make("div", { className: "fields main" }, ...elements(this.main)),
      this.preview,
      make(
        "details",
        {},
        make("summary", {}, "Options and more settings"),
        this.about,
        this.optionsBox,
        make("p", { className: "soft" }, "Migration, limits and engine"),
        make("div", { className: "fields" }, ...elements(this.more)),
      ),
      this.fault,
    );
  }

  get fields() {
    return [...this.main, ...this.options, ...this.more];
  }

  get settings() {
    const options = valuesOf(this.options);
    const name = this.name.value.trim() || this.name.placeholder;
    return { name, ...valuesOf([...this.main, ...this.more]), ...(Object.keys(options).length && { options }) };
  }

  // `objectives` is undefined for a function that has not been called yet.
  offerFor(objectives) {
    const unfit = objectives && (objectives > 1 ? "one" : "several");
    const names = this.catalogue.algorithms.filter((each) => each.objectives !== unfit).map((each) => each.name);
    const chosen = this.algorithm.value;
    this.algorithm.replaceChildren(...names.map((name) => option(name)));
    this.algorithm.value = names.includes(chosen) ? chosen : "auto";
    if (!this.options || this.algorithm.value !== chosen) this.showOptions();
  }

  showOptions() {
    const algorithm = this.catalogue.algorithms.find((each) => each.name === this.algorithm.value);
    this.options = algorithm.options.map((each) => new Field(each, "options."));
    this.optionsBox.replaceChildren(...elements(this.options));
    this.about.textContent = this.algorithm.title = `${algorithm.description}.`;
    this.name.placeholder = algorithm.name;
  }

  show({ settings, topology }) {
    for (const field of [...this.main, ...this.more]) field.suggest(settings[field.name]);
    this.dot.style.background = topology.data.at(-1).marker.color;
    return draw(this.preview, topology, { staticPlot: true });
  }
}
