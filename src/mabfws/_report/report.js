"use strict";
// The page is complete without this script, which adds zooming, pointing, and a choice of owners.
for (const board of document.querySelectorAll(".board")) {
  const section = board.closest("section");
  (section.id === "timeline" ? pointAtVisits : pointAtSteps)(board, section);
  zoomInto(board, section);
}
for (const choice of document.querySelectorAll("#routes input")) {
  choice.addEventListener("change", () => {
    for (const mark of document.querySelectorAll(`[data-owner="${choice.value}"]`)) {
      mark.classList.toggle("hidden", !choice.checked);
    }
  });
}

function pointAtVisits(board, section) {
  board.addEventListener("pointerover", (event) => {
    const visit = event.target.closest(".visit");
    if (visit) section.querySelector(".detail").textContent = visit.querySelector("title").textContent;
  });
}

function pointAtSteps(board, section) {
  const detail = section.querySelector(".detail");
  const steps = new Map([...board.querySelectorAll(".step")].map((step) => [step.dataset.position, step]));
  const handOvers = [...board.querySelectorAll(".hand-over")];

  function pointAt(step) {
    for (const lit of board.querySelectorAll(".lit")) lit.classList.remove("lit");
    board.classList.toggle("pointing", Boolean(step));
    if (!step) return;
    step.classList.add("lit");
    const awaited = [];
    for (const line of handOvers) {
      const [giver, taker] = [steps.get(line.dataset.giver), steps.get(line.dataset.taker)];
      if (giver !== step && taker !== step) continue;
      for (const part of [line, giver, taker]) part.classList.add("lit");
      if (taker === step) awaited.push(giver.getAttribute("aria-label"));
    }
    const waits = awaited.length ? `waits for ${awaited.join("; ")}` : "waits for no other agent";
    detail.textContent = step.getAttribute("aria-label") + (section.id === "happened" ? "" : ` — ${waits}`);
  }
  for (const kind of ["pointerover", "focusin"]) {
    board.addEventListener(kind, (event) => pointAt(event.target.closest(".step")));
  }
  for (const kind of ["pointerleave", "focusout"]) board.addEventListener(kind, () => pointAt(null));
}

function zoomInto(board, section) {
  const frame = board.parentElement;
  const readableStep = 150; // pixels
  const measure = (name) => Number(getComputedStyle(board).getPropertyValue(name));
  const widest = (readableStep * measure("--span")) / measure("--usual");
  const zoom = section.querySelector(".zoom");
  zoom.hidden = widest <= frame.clientWidth;
  zoom.addEventListener("input", (event) => {
    const middle = (frame.scrollLeft + frame.clientWidth / 2) / board.offsetWidth;
    const atStart = frame.scrollLeft === 0;
    board.style.width = `${100 * Math.max(1, widest / frame.clientWidth) ** (event.target.value / 100)}%`;
    if (!atStart) frame.scrollLeft = middle * board.offsetWidth - frame.clientWidth / 2;
  });
}
