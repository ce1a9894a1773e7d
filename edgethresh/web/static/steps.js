// The tabs of the side panel: find, clean up, measure and save.

import { byId } from "./dom.js";

export function enableSteps() {
  const tabs = [...byId("steps").children];

  function open(chosen) {
    for (const tab of tabs) {
      tab.setAttribute("aria-selected", tab === chosen);
      tab.tabIndex = tab === chosen ? 0 : -1;
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
  }

  tabs.forEach((tab, index) => {
    tab.onclick = tab.onfocus = () => open(tab);
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step) tabs.at((index + step) % tabs.length).focus();
    };
  });
  open(tabs[0]);
}
