// Shows the method and its settings, each under the step that it belongs to, and sends what the user changes.

import { NO_ANSWER } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { complain } from "./messages.js";
import { change, expected, onTuning, tuning } from "./tuning.js";
import { makeControl } from "./widgets.js";
import { plain } from "./words.js";

const methodList = byId("method");
let methods = null;
let controls = new Map();
let builtFor = null;

export function methodOptions({ methods, families }) {
  return Object.entries(families).map(([family, label]) =>
    element("optgroup", { label }, ...methods.filter((m) => m.family === family).map((m) => new Option(m.name))),
  );
}

export function enableControls(catalogue) {
  methods = new Map(catalogue.methods.map((method) => [method.name, method]));
  methodList.append(...methodOptions(catalogue));
  enableMethodList();
  byId("reset").onclick = reset;
  byId("exposure").onchange = ({ target }) => send("PUT", "exposure", { locked: target.checked }, byId("exposure-problem"));
  onTuning(show);
}

/** Changes one setting, and resolves to whether the service took the value. Null stands for the default. */
export function set(name, value, gesture) {
  const isFirstColour = name === "colour" && value && !tuning.settings.colour;
  const problem = controls.get(name)?.problem;
  if (isFirstColour) return send("POST", "colour", { colour: value[0] }, problem);
  return send("PATCH", "tuning", { settings: { [name]: value }, gesture }, problem);
}

function enableMethodList() {
  let tried = null;
  methodList.onchange = () => send("PATCH", "tuning", { method: (tried = methodList.value) }, byId("refusal"));
  methodList.onblur = () => (tried = null);
  // A refused method makes the list jump back. The arrow keys go on from the refused one, or they could never pass it.
  methodList.onkeydown = ({ key }) => {
    if (!key.startsWith("Arrow")) tried = null;
    else if (tried) methodList.value = tried;
  };
}

function reset() {
  const { requires } = methods.get(tuning.method);
  const settings = requires ? { [requires]: tuning.settings[requires] } : {};
  send("PUT", "tuning", { method: tuning.method, settings });
}

/** Sends a change. A refusal shows in `problem` if that is in view, and otherwise as a message. */
function send(verb, route, body, problem) {
  clearProblems();
  const outcome = change(verb, route, body, (refusal) => {
    if (problem?.checkVisibility() && refusal.message !== NO_ANSWER) {
      const label = problem.closest(".setting")?.querySelector("label").textContent;
      const isNamed = label && refusal.message.startsWith(`${refusal.setting} `);
      setText(problem, plain(isNamed ? refusal.message.replace(refusal.setting, `“${label}”`) : refusal.message));
      problem.scrollIntoView({ block: "nearest" });
    } else complain(refusal);
  });
  if (verb === "PATCH") show(tuning, tuning);
  return outcome;
}

function clearProblems() {
  for (const problem of document.querySelectorAll("aside .problem")) setText(problem, "");
}

function show({ method, exposureLocked, teaching, revision }, before) {
  const wanted = expected();
  if (method !== builtFor) build(methods.get(method));
  if (before && revision !== before.revision) clearProblems();
  if (methodList.value !== wanted.method) methodList.value = wanted.method;
  byId("exposure").checked = exposureLocked;
  for (const [name, control] of controls) control.show(wanted.settings, teaching.taught.includes(name));
  setText(byId("taught-note"), taughtNote(methods.get(method), wanted.settings, teaching));
}

function taughtNote(method, settings, { isInUse, lessons }) {
  const fitted = method.settings.filter(({ place }) => !place).flatMap(({ name }) => settings[name] ?? []).length;
  const numbers = fitted ? `, with ${fitted} fitted numbers` : "";
  if (isInUse) return `Taught from ${lessons.length === 1 ? "1 lesson" : `${lessons.length} lessons`}${numbers}.`;
  return fitted ? `Taught earlier${numbers}. Choosing another method drops them.` : "";
}

function build(method) {
  builtFor = method.name;
  setText(byId("method-use"), plain(`${method.summary} ${method.use}`));
  const shown = method.settings.filter(({ place }) => place).sort((a, b) => a.rank - b.rank);
  controls = new Map(shown.map((s) => [s.name, makeControl(s, (value, gesture) => set(s.name, value, gesture))]));
  for (const holder of document.querySelectorAll("[data-place]")) {
    const members = shown.filter(({ place }) => place === holder.dataset.place);
    holder.replaceChildren(...members.map(({ name }) => controls.get(name).row));
  }
}
