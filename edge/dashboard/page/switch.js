// In practice, the space bar or a button stands in for the rider's accessibility switch.

import { byId } from "./dom.js";

export function watchSwitch(send) {
  const button = byId("switch");
  let sent = Promise.resolve();

  function hold(down) {
    if (down === button.classList.contains("down")) return;
    button.classList.toggle("down", down);
    // One at a time, or a release could overtake its press.
    sent = sent.then(() => send({ do: "switch", name: down ? "down" : "up" }));
  }

  addEventListener("keydown", (event) => {
    const elsewhere = event.target !== button && event.target.matches("button, input, select");
    if (event.key !== " " || button.offsetParent === null || elsewhere) return;
    event.preventDefault();
    hold(true);
  });
  addEventListener("keyup", (event) => event.key === " " && hold(false));
  button.addEventListener("pointerdown", () => hold(true));
  for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => hold(false));
}
