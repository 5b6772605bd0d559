// The keyboard and the live effect of a ruling, in the queue and on a notification's page.
// The form also works without this script.
"use strict";

const form = document.getElementById("ruling");
const rows = [...document.querySelectorAll("tr[data-row]")];
const { reason, name: signer } = form.elements;
const showEffect = livePreview(form, "/queue/effect");
let current = 0;

const box = (row) => row.querySelector("input[name=item]");

function refresh() {
  const count = rows.filter((row) => box(row).checked).length;
  document.getElementById("record").textContent = count > 1 ? `Record ${count}` : "Record";
  document.getElementById("scope").textContent = count ? `Decision on the ${count} ticked` : "Decision";
  document.getElementById("into").hidden = form.elements.decision.value !== "merge";
  document.getElementById("meaning").textContent = form.querySelector("[name=decision]:checked")?.parentElement.title ?? "";
  if (form.elements.decision.value) showEffect();
}

function moveTo(index, scroll = true) {
  current = Math.min(Math.max(index, 0), rows.length - 1);
  rows.forEach((row, position) => row.classList.toggle("current", position === current));
  document.getElementById("detail").replaceChildren(rows[current].querySelector("template").content.cloneNode(true));
  form.elements.current.value = box(rows[current]).value;
  form.elements.at.value = current;
  if (scroll) rows[current].scrollIntoView({ block: "nearest" });
  refresh();
}

function tick(some) {
  const all = some.every((row) => box(row).checked);
  for (const row of some) box(row).checked = !all;
  refresh();
}

function choose(choice) {
  choice.checked = true;
  refresh();
  reason.focus();
  reason.select();
}

const listCommands = {
  j: () => moveTo(current + 1),
  k: () => moveTo(current - 1),
  x: () => tick([rows[current]]),
  l: () => tick(rows.filter((row, index) => index === current || (row.dataset.alike && row.dataset.alike === rows[current].dataset.alike))),
  a: () => tick(rows),
  o: () => rows[current].querySelector("a").click(),
  n: () => document.querySelector("a[rel=next]")?.click(),
  p: () => document.querySelector("a[rel=prev]")?.click(),
};
const commands = { ...(rows.length ? listCommands : {}), s: () => document.querySelector("[data-suggested]")?.click() };

document.addEventListener("click", (event) => {
  const suggested = event.target.dataset.suggested;
  if (!suggested) return;
  // A suggestion is taken only for the ticked notifications that have it too.
  for (const row of rows) box(row).checked &&= row.dataset.suggests === suggested;
  choose([...form.elements.decision].find((radio) => radio.value === suggested));
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.activeElement.blur();
  if (event.key === "Enter" && event.target === reason && !signer.value.trim()) {
    event.preventDefault();
    signer.focus();
  }
  if (!isShortcut(event)) return;
  const arrows = event.target.type === "radio" ? {} : { ArrowDown: "j", ArrowUp: "k" };
  const key = arrows[event.key] ?? event.key;
  const choice = [...form.elements.decision].find((radio) => radio.dataset.key === key);
  if (choice || Object.hasOwn(commands, key)) {
    event.preventDefault();
    choice ? choose(choice) : commands[key]();
  }
});

form.addEventListener("change", (event) => {
  if (["decision", "into"].includes(event.target.name)) refresh();
});

if (rows.length) {
  rows.forEach((row, index) => row.addEventListener("click", () => moveTo(index, false)));
  const tickAll = document.getElementById("tick-all");
  tickAll.hidden = false;
  tickAll.addEventListener("click", () => {
    for (const row of rows) box(row).checked = tickAll.checked;
    refresh();
  });
  const start = Number(form.elements.at.value) || 0;
  moveTo(start, start > 0);
} else {
  refresh();
}
