// Inputs made from the service's descriptions of settings. The service checks their values.

import { make, option } from "./dom.js";

const number = (text) => (text.trim() && Number.isFinite(Number(text)) ? Number(text) : text);
const list = (text, read) => text.split(",").map((part) => read(part.trim()));
const flag = (text) => ({ true: true, 1: true, false: false, 0: false })[text] ?? text;
const oneOrList = (read) => (text) => (text.includes(",") ? list(text, read) : read(text));

// As on the command line.
const READERS = {
  bounds: (text) => list(text, (pair) => pair.split(":").map(number)),
  x0: (text) => [list(text, number)],
  shift: oneOrList(number),
  maximize: oneOrList(flag),
  integrality: oneOrList(flag),
  seed: (text) => text, // It may have more digits than a number here holds.
};
const LABELS = { cpus: "CPUs", gpus: "GPUs", x0: "Start point" };
const HINTS = { bounds: "-5:5", maximize: "false", integrality: "false" };

let made = 0;

export class Field {
  constructor({ name, description, default: usual, choices }, prefix = "") {
    this.name = name;
    this.key = prefix + name;
    this.usual = String(usual ?? "");
    this.input = choices
      ? make("select", {}, ...choices.map((choice) => option(choice, choice === "" ? "default" : choice)))
      : make("input", { autocomplete: "off", spellcheck: false, placeholder: HINTS[name] ?? "" });
    Object.assign(this.input, { name: this.key, value: this.usual });
    this.fault = make("small", { className: "fault", id: `fault-${++made}` });
    const label = LABELS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
    this.input.setAttribute("aria-label", label);
    this.input.setAttribute("aria-describedby", this.fault.id);
    this.element = make("label", { className: "field", title: description }, label, this.input, this.fault);
  }

  // Undefined while it holds its default, which may depend on other settings.
  get value() {
    const text = this.input.value.trim();
    if (!text || text === this.usual) return undefined;
    return text === "true" || text === "false" ? flag(text) : (READERS[this.name] ?? number)(text);
  }

  suggest(value) {
    const text = value === null || typeof value === "object" ? "" : String(value ?? "");
    if (this.input.tagName === "INPUT") this.input.placeholder = text || (HINTS[this.name] ?? "");
    else if (this.input.options[0].value === "") this.input.options[0].text = text || "default";
  }

  blame(message = "") {
    this.fault.textContent = message;
    this.input.setAttribute("aria-invalid", Boolean(message));
    if (message) this.element.closest("details")?.setAttribute("open", "");
  }
}

export function valuesOf(fields) {
  const pairs = fields.map((field) => [field.name, field.value]);
  return Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
}

export const elements = (fields) => fields.map((field) => field.element);
