// Builds a control from a setting's declaration. Each maker returns its nodes and a function that shows a value.

import { element } from "./dom.js";
import { newGesture } from "./tuning.js";
import { plain } from "./words.js";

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

// The service reads the text, and its refusal says what is wrong. A browser's own number field would turn
// anything that it cannot read into an empty value, which means the default.
function numberField({ isSigned }, properties) {
  const field = element("input", { type: "text", className: "number", autocomplete: "off", ...properties });
  if (!isSigned) field.inputMode = "decimal"; // a phone's number pad may have no minus sign
  field.oninput = () => (field.dataset.typing = "yes");
  return field;
}

function fill(field, value) {
  if (!field.dataset.typing) field.value = value ?? "";
}

function number(setting, set) {
  const { id, label, kind, odd, step: multiple, slider } = setting;
  const field = numberField(setting, { id, placeholder: setting.default ?? "off" });
  field.onblur = () => delete field.dataset.typing;
  field.onchange = () => {
    delete field.dataset.typing;
    set(field.value.trim() || null);
  };
  if (!slider) return { nodes: [field], show: (value) => fill(field, value) };
  const [min, max] = slider;
  const step = kind === "int" ? (odd ? 2 : multiple) : 10 ** Math.floor(Math.log10((max - min) / 100));
  const range = element("input", { type: "range", min, max, step });
  // A gesture ends when the pointer or the key is released. A held key fires "change" at every repeat.
  let [gesture, isKeyHeld] = [newGesture(), false];
  range.onkeydown = () => (isKeyHeld = true);
  range.onkeyup = range.onblur = () => ([gesture, isKeyHeld] = [newGesture(), false]);
  range.onchange = () => isKeyHeld || (gesture = newGesture());
  range.oninput = () => set(range.valueAsNumber, gesture);
  range.setAttribute("aria-label", label);
  return {
    nodes: [field, range],
    show(value) {
      fill(field, value);
      range.value = value ?? min;
    },
  };
}

/** What is typed stays until the service takes the whole of it, or the setting is changed in another way. */
function tuple(setting, set) {
  const { id, label, parts } = setting;
  let shown;
  const stopTyping = () => fields.forEach((field) => delete field.dataset.typing);
  function onchange() {
    const texts = fields.map((field) => field.value.trim());
    for (const field of fields) field.dataset.typing = "yes";
    if (texts.every(Boolean)) set(texts);
    else if (!texts.some(Boolean)) set(null);
  }
  const fields = parts.map((part) => numberField(setting, { placeholder: part, title: `${label}: ${part}`, onchange }));
  fields[0].id = id;
  return {
    nodes: [element("div", { className: "parts" }, ...fields)],
    show(value) {
      const isAnswer = typeof value?.[0] !== "string";
      if (isAnswer && String(value) !== shown) {
        shown = String(value);
        stopTyping();
      }
      fields.forEach((field, index) => fill(field, value?.[index]));
    },
  };
}

function text({ id }, set) {
  const field = element("input", { id, type: "text", onchange: () => set(field.value || null) });
  return { nodes: [field], show: (value) => (field.value = value ?? "") };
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

const MAKERS = { bool: toggle, choice, choices: subset, colours, int: number, float: number, text };

export function makeControl(setting, set) {
  const id = `setting-${setting.name}`;
  const make = setting.parts.length ? tuple : MAKERS[setting.kind];
  const widget = make({ ...setting, id }, set);
  const problem = element("p", { className: "problem" });
  problem.setAttribute("role", "alert");
  const label = element("label", { htmlFor: id, title: `In a config file: ${setting.name}` }, setting.label);
  const help = element("p", { className: "help" }, plain(setting.help));
  const row = element("div", { className: "setting" }, label, ...widget.nodes, help, problem);
  return {
    row,
    problem,
    show(given, isTaught) {
      const value = given[setting.name] ?? setting.default;
      widget.show(value);
      row.hidden = Boolean(setting.needs) && !given[setting.needs];
      row.classList.toggle("changed", JSON.stringify(value) !== JSON.stringify(setting.default));
      row.classList.toggle("taught", isTaught);
      row.classList.toggle("unset", value === null);
    },
  };
}
