// Builds a control from a setting's declaration. Each maker returns its nodes and a function that shows a value.

import { element } from "./dom.js";

function toggle({ id }, set) {
  const box = element("input", { id, type: "checkbox", onchange: () => set(box.checked) });
  box.setAttribute("role", "switch");
  return { nodes: [box], show: (value) => (box.checked = Boolean(value)) };
}

function choice({ id, choices, default: standard }, set) {
  const options = choices.map((name) => new Option(name));
  if (standard === null) options.unshift(new Option("none", ""));
  const list = element("select", { id, onchange: () => set(list.value || null) }, ...options);
  return { nodes: [list], show: (value) => (list.value = value ?? "") };
}

function subset({ id, choices }, set) {
  const onchange = () => set(choices.filter((_, index) => boxes[index].checked));
  const boxes = choices.map(() => element("input", { type: "checkbox", onchange }));
  const labels = choices.map((name, index) => element("label", {}, boxes[index], element("span", {}, name)));
  return {
    nodes: [element("div", { id, className: "segments" }, ...labels)],
    show: (value) => choices.forEach((name, index) => (boxes[index].checked = value.includes(name))),
  };
}

// The fields have no limits of their own: the service knows them, and its refusal says why.
function numberField(properties, onchange) {
  const field = element("input", { type: "number", ...properties });
  field.oninput = () => (field.dataset.typing = "yes");
  field.onblur = () => delete field.dataset.typing;
  field.onchange = () => {
    delete field.dataset.typing;
    onchange(field.value === "" ? null : field.valueAsNumber);
  };
  return field;
}

function fill(field, value) {
  if (!field.dataset.typing) field.value = value ?? "";
}

function number({ id, name, kind, odd, step: multiple, slider }, set) {
  const field = numberField({ id, step: "any", placeholder: "default" }, set);
  if (kind === "int") Object.assign(field, odd ? { step: 2, min: 1 } : { step: multiple });
  if (!slider) return { nodes: [field], show: (value) => fill(field, value) };
  const [min, max] = slider;
  const step = kind === "int" ? field.step : 10 ** Math.floor(Math.log10((max - min) / 100));
  const range = element("input", { type: "range", min, max, step, oninput: () => set(range.valueAsNumber) });
  range.setAttribute("aria-label", name);
  return {
    nodes: [field, range],
    show(value) {
      fill(field, value);
      range.value = value ?? min;
    },
  };
}

function tuple({ id, name, parts }, set) {
  function onchange() {
    const filled = fields.filter((field) => field.value !== "");
    if (filled.length === fields.length) set(fields.map((field) => field.valueAsNumber));
    else if (filled.length === 0) set(null);
  }
  const fields = parts.map((part) => numberField({ placeholder: part, title: `${name} ${part}` }, onchange));
  fields[0].id = id;
  return {
    nodes: [element("div", { className: "parts" }, ...fields)],
    show: (value) => fields.forEach((field, index) => fill(field, value?.[index])),
  };
}

function text({ id }, set) {
  const field = element("input", { id, type: "text", onchange: () => set(field.value || null) });
  return { nodes: [field], show: (value) => (field.value = value ?? "") };
}

function longTuple(setting, set) {
  const { nodes, show } = text(setting, (words) => set(words && words.trim().split(/[\s,]+/).map(Number)));
  return { nodes, show: (value) => show(value?.join(", ")) };
}

function colours({ id, choices }, set) {
  let chosen = [];
  const options = [new Option("Add…", ""), ...choices.map((name) => new Option(name))];
  const adder = element("select", { id, onchange: () => set([...chosen, adder.value]) }, ...options);
  const swatches = element("div", { className: "swatches chips" });
  const remove = (name) => set(chosen.length > 1 ? chosen.filter((other) => other !== name) : null);
  function swatch(name) {
    const spot = element("i");
    spot.style.background = name;
    return element("button", { title: `Remove ${name}`, onclick: () => remove(name) }, spot, name);
  }
  return {
    nodes: [adder, swatches],
    show(value) {
      [chosen, adder.value] = [value, ""];
      swatches.replaceChildren(...value.map(swatch));
    },
  };
}

const MAX_FIELDS = 4;
const MAKERS = { bool: toggle, choice, choices: subset, colours, int: number, float: number, text };

export function makeControl(setting, set) {
  const id = `setting-${setting.name}`;
  const make = setting.parts.length > MAX_FIELDS ? longTuple : setting.parts.length ? tuple : MAKERS[setting.kind];
  const widget = make({ ...setting, id }, set);
  const problem = element("p", { className: "problem" });
  problem.setAttribute("role", "alert");
  const label = element("label", { htmlFor: id }, setting.name.replaceAll("_", " "));
  const help = element("p", { className: "help" }, setting.help);
  const row = element("div", { className: "setting" }, label, ...widget.nodes, help, problem);
  return {
    row,
    problem,
    show(given) {
      const value = given[setting.name] ?? setting.default;
      widget.show(value);
      row.hidden = Boolean(setting.needs) && !given[setting.needs];
      row.classList.toggle("changed", JSON.stringify(value) !== JSON.stringify(setting.default));
      row.classList.toggle("unset", value === null);
    },
  };
}
