// Keeps the controls, the settings that the user wants and the settings that the service runs in step.

import { call } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { makeControl } from "./widgets.js";

const RECTANGLE = ["x", "y", "width", "height"];
const SLOW_MS = 300;

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);

export function methodOptions({ methods, families }) {
  return Object.entries(families).map(([family, label]) =>
    element("optgroup", { label }, ...methods.filter((m) => m.family === family).map((m) => new Option(m.name))),
  );
}

export class Tuning {
  #methods;
  #onAccepted;
  #accepted = null;
  #wanted = null;
  #controls = new Map();
  #earlier = new Map();
  #builtFor = null;
  #isBusy = false;
  #onSettled = [];

  constructor(catalogue, onAccepted) {
    this.#methods = new Map(catalogue.methods.map((method) => [method.name, method]));
    this.#onAccepted = onAccepted;
    byId("method").append(...methodOptions(catalogue));
    byId("method").onchange = ({ target }) => this.choose(target.value);
    byId("reset").onclick = () => this.#reset();
    byId("exposure").onchange = ({ target }) => this.#lockExposure(target.checked);
  }

  /** Fetches the settings that another viewer, a reload or a restart has changed. */
  async refresh(revision) {
    if (this.#isBusy || (this.#accepted && revision === this.#accepted.revision)) return;
    await this.#exchange(async () => {
      const before = this.#wanted;
      this.#accept(await call("GET", "tuning"), before);
    });
  }

  /** Resolves to the settings that the service runs, once it has answered every change so far. */
  async settled() {
    if (this.#isBusy) await new Promise((resolve) => this.#onSettled.push(resolve));
    return this.#accepted;
  }

  /** Keeps the settings that mean the same to the new method, and brings back the others that it last had. */
  choose(method) {
    const [old, next] = [this.#wanted.method, method].map((name) => this.#methods.get(name).settings);
    const isShared = ([name]) => same(...[old, next].map((all) => all.find((setting) => setting.name === name)));
    this.#earlier.set(this.#wanted.method, this.#wanted.settings);
    const own = Object.entries(this.#earlier.get(method) ?? {}).filter((entry) => !isShared(entry));
    const kept = Object.entries(this.#wanted.settings).filter(isShared);
    this.#want({ method, settings: Object.fromEntries([...own, ...kept]) });
  }

  /** Switches to the colour method with this colour, or adds it to the colours chosen so far. */
  pick(colour, isAdded) {
    const { name, requires, settings: declared } = [...this.#methods.values()].find((method) => method.requires);
    const { method, settings } = this.#wanted;
    const stays = (key) => method === name || declared.find((setting) => setting.name === key)?.outlastsTeaching;
    const kept = Object.fromEntries(Object.entries(settings).filter(([key]) => stays(key)));
    const colours = [colour].flat();
    kept[requires] = isAdded ? [...(settings[requires] ?? []), ...colours] : colours;
    this.#want({ method: name, settings: kept }, requires);
  }

  set(name, value) {
    const isFirstColour = this.#declared(name).kind === "colours" && value && !this.#wanted.settings[name];
    if (isFirstColour) return this.pick(value, false);
    const settings = { ...this.#wanted.settings, [name]: value };
    for (const setting of this.#methods.get(this.#wanted.method).settings) {
      const isIdle = setting.needs && !settings[setting.needs];
      if (isIdle || same(settings[setting.name], setting.default) || settings[setting.name] === null) {
        delete settings[setting.name];
      }
    }
    const { requires } = this.#methods.get(this.#wanted.method);
    const [usual] = this.#methods.keys();
    this.#want({ method: requires && !settings[requires] ? usual : this.#wanted.method, settings }, name);
  }

  setRegion(region) {
    this.set(this.#regionSetting(), region);
  }

  #declared(name) {
    return this.#methods.get(this.#wanted.method).settings.find((setting) => setting.name === name);
  }

  #regionSetting() {
    return this.#methods.get(this.#wanted.method).settings.find(({ parts }) => same(parts, RECTANGLE)).name;
  }

  #reset() {
    const { requires } = this.#methods.get(this.#wanted.method);
    const lost = Object.keys(this.#wanted.settings).filter((name) => name !== requires);
    if (!lost.length || !confirm(`Put these back to their defaults? ${lost.join(", ")}`)) return;
    const settings = requires ? { [requires]: this.#wanted.settings[requires] } : {};
    this.#want({ method: this.#wanted.method, settings });
  }

  #want(wanted, changed) {
    this.#wanted = { ...wanted, changed };
    this.#show();
    if (!this.#isBusy) this.#exchange(() => {});
  }

  /** Sends one request at a time, then only the newest wanted settings, so that dragging builds no queue. */
  async #exchange(first) {
    this.#isBusy = true;
    try {
      await first();
      while (this.#wanted !== this.#accepted) await this.#send(this.#wanted);
    } finally {
      this.#isBusy = false;
      for (const resolve of this.#onSettled.splice(0)) resolve();
    }
  }

  async #send(wanted) {
    const { method, settings, changed } = wanted;
    const slow = setTimeout(() => setText(byId("busy"), "Compiling…"), SLOW_MS);
    try {
      this.#accept(await call("PUT", "tuning", { method, settings }), wanted);
      this.#explain(null, "");
    } catch (refusal) {
      this.#accept(this.#accepted, wanted);
      this.#explain(changed, refusal.message);
    } finally {
      clearTimeout(slow);
      setText(byId("busy"), "");
    }
  }

  /** Records the service's settings, and shows them unless the user has changed something since `answered`. */
  #accept(tuning, answered) {
    this.#accepted = tuning;
    byId("exposure").checked = tuning.exposureLocked;
    this.#onAccepted(tuning);
    if (this.#wanted === answered) {
      this.#wanted = tuning;
      this.#show();
    }
  }

  #explain(name, reason) {
    const control = this.#controls.get(name);
    const place = control?.row.closest("details:not([open])") || !control ? byId("refusal") : control.problem;
    for (const problem of [byId("refusal"), ...[...this.#controls.values()].map((c) => c.problem)]) {
      setText(problem, problem === place ? reason : "");
    }
  }

  async #lockExposure(locked) {
    try {
      await call("PUT", "exposure", { locked });
      setText(byId("exposure-problem"), "");
    } catch (refusal) {
      byId("exposure").checked = !locked;
      setText(byId("exposure-problem"), refusal.message);
    }
  }

  #show() {
    const { method, settings } = this.#wanted;
    if (method !== this.#builtFor) this.#build(this.#methods.get(method));
    for (const control of this.#controls.values()) control.show(settings);
    byId("clear-region").hidden = !settings[this.#regionSetting()];
  }

  #build(method) {
    this.#builtFor = byId("method").value = method.name;
    setText(byId("method-use"), `${method.summary} ${method.use}`);
    this.#controls = new Map(method.settings.map((s) => [s.name, makeControl(s, (value) => this.set(s.name, value))]));
    for (const group of document.querySelectorAll("[data-group]")) {
      const members = method.settings.filter((setting) => setting.group === group.dataset.group);
      group.replaceChildren(...members.map((setting) => this.#controls.get(setting.name).row));
    }
    byId("counting").hidden = method.family !== "global";
  }
}
