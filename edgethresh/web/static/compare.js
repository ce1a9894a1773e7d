// Compares several methods side by side on one frame.

import { call } from "./api.js";
import { methodOptions } from "./controls.js";
import { byId, element, setText } from "./dom.js";
import { complain } from "./messages.js";
import { change, onTuning, settled, tuning } from "./tuning.js";
import { plain } from "./words.js";

const withoutOrder = ({ method, settings }) => JSON.stringify([method, Object.entries(settings ?? {}).sort()]);

export function enableComparison(catalogue) {
  const { firstCompared, maxCompared } = catalogue;
  const chosen = new Set(firstCompared);
  const [adder, button] = [byId("add-compared"), byId("compare")];
  const note = (text) => setText(byId("compare-note"), text);
  // A tile brings its own settings. So it goes once they are tuned further, or a click on it would undo that.
  let validFor = [];

  function dropOutdatedTiles() {
    if (!validFor.length || validFor.includes(withoutOrder(tuning))) return;
    validFor = [];
    byId("candidates").replaceChildren();
    note("The settings have changed. Compare again.");
  }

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

  function tile({ method, settings, ms, png, error }) {
    const mask = error
      ? element("span", { className: "problem" }, plain(error))
      : element("img", { src: `data:image/png;base64,${png}`, alt: "" });
    const caption = element("span", {}, method, element("small", {}, error ? "" : `${ms.toFixed(2)} ms`));
    const onclick = () => change("PUT", "tuning", { method, settings });
    return element("button", { title: `Use ${method}`, disabled: Boolean(error), onclick }, mask, caption);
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
      await settled();
      const before = tuning;
      const { seq, candidates } = await call("POST", "compare", { methods: [...chosen] });
      byId("candidates").replaceChildren(...candidates.map(tile));
      note(`This is frame ${seq}. Click a mask to use its method.`);
      validFor = [before, ...candidates].map(withoutOrder);
      dropOutdatedTiles();
      byId("candidates").scrollIntoView({ block: "nearest" });
    } catch (refusal) {
      note("On the current frame");
      complain(refusal);
    }
    showChosen();
  };
  onTuning(dropOutdatedTiles);
  showChosen();
}
