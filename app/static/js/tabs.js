// The tabs and the menus of the top bar.
import { $$, onClick } from "beamcore/dom.js";

export function showTab(name) {
  document.body.dataset.tab = name;
  for (const tab of $$(".tabs button")) {
    if (tab.dataset.tab === name) tab.setAttribute("aria-current", "page");
    else tab.removeAttribute("aria-current");
  }
  dispatchEvent(new CustomEvent("beamcore:tab", { detail: name }));
}

export function attachTabs() {
  onClick(".tabs button", ({ dataset }) => showTab(dataset.tab));
  const closeMenus = (except) => {
    for (const menu of $$(".menu")) if (menu !== except) menu.open = false;
  };
  addEventListener("click", ({ target }) => closeMenus(target.closest?.(".menu > summary")?.parentElement));
  addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus());
}
