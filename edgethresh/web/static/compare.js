// Compares several methods side by side on one frame.

import { call } from "./api.js";
import { byId, element, setText } from "./dom.js";
import { methodOptions } from "./tuning.js";

export function enableComparison(catalogue, choose) {
  const { firstCompared, maxCompared } = catalogue;
  const chosen = new Set(firstCompared);
  const [adder, button] = [byId("add-compared"), byId("compare")];
  const note = (text) => setText(byId("compare-note"), text);

  function showChosen() {
    const chip = (name) => element("button", { title: `Remove ${name}`, onclick: () => remove(name) }, name);
    byId("compared").replaceChildren(...[...chosen].map(chip));
    adder.value = "";
    adder.disabled = chosen.size >= maxCompared;
    button.disabled = chosen.size === 0;
  }

  function remove(name) {
    chosen.delete(name);
    showChosen();
  }

  function tile({ method, ms, png, error }) {
    const mask = error
      ? element("span", { className: "problem" }, error)
      : element("img", { src: `data:image/png;base64,${png}`, alt: "" });
    const caption = element("span", {}, method, element("small", {}, error ? "" : `${ms.toFixed(2)} ms`));
    return element("button", { title: `Use ${method}`, onclick: () => choose(method) }, mask, caption);
  }

  adder.append(new Option("Add…", ""), ...methodOptions(catalogue));
  adder.onchange = () => {
    chosen.add(adder.value);
    showChosen();
  };
  button.onclick = async () => {
    button.disabled = true;
    note("Comparing. A method compiles on its first use.");
    try {
      const { seq, candidates } = await call("POST", "compare", { methods: [...chosen] });
      byId("candidates").replaceChildren(...candidates.map(tile));
      note(`This is frame ${seq}. Click a mask to use its method.`);
    } catch (refusal) {
      note(refusal.message);
    }
    showChosen();
  };
  showChosen();
}
