// The set-up works without this script. With it, files can be dropped anywhere on the page, counts follow
// each choice, and a block of cells from Excel can be pasted into the design values.
"use strict";

document.documentElement.classList.add("scripted");

function takeDrops(form) {
  const input = form.elements.files;
  input.addEventListener("change", () => {
    if (!input.files.length) return;
    form.querySelector("b").textContent = "Reading the files …";
    form.requestSubmit();
  });
  // Files may have been chosen before this script had loaded. Those that Back restores were sent already.
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") input.dispatchEvent(new Event("change"));
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("over");
  });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("over");
    input.files = event.dataTransfer.files;
    input.dispatchEvent(new Event("change"));
  });
}

// The server tries the choices without saving them. An answer to a form that has changed since is not shown.
function countLive(form) {
  const fields = (of = form) => new URLSearchParams(new FormData(of));
  form.addEventListener("change", async () => {
    const sent = fields();
    let fresh = null;
    try {
      const response = await fetch(form.action, { method: "POST", body: sent });
      fresh = new DOMParser().parseFromString(await response.text(), "text/html").getElementById(form.id);
    } catch {
      // The server has stopped. Saving says so.
    }
    if (!fresh || String(sent) !== String(fields())) return;
    const focused = document.activeElement.id;
    for (const open of form.querySelectorAll("details[open]")) fresh.querySelector(`#${open.id}`)?.setAttribute("open", "");
    form.replaceChildren(...fresh.childNodes);
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
  });
  // A choice may have been made before this script had loaded.
  const untouched = form.cloneNode(true);
  untouched.reset();
  if (String(fields(untouched)) !== String(fields())) form.dispatchEvent(new Event("change"));
}

function fillLikeExcel(form) {
  const cellsOf = (row) => [...row.querySelectorAll("input:not([type])")];
  const tick = (row) => row.querySelector("td:first-child [type=checkbox]:not(:checked)")?.click();
  form.addEventListener("input", (event) => {
    if (event.target.type === "text" && event.target.value) tick(event.target.closest("tr"));
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.target.type !== "text") return;
    event.preventDefault();
    const row = event.target.closest("tr");
    const below = row.nextElementSibling && cellsOf(row.nextElementSibling)[cellsOf(row).indexOf(event.target)];
    (below ?? form.elements.save).focus();
  });
  form.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text").replace(/\r?\n$/, "");
    if (event.target.type !== "text" || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    let row = event.target.closest("tr");
    const first = cellsOf(row).indexOf(event.target);
    for (const line of text.split(/\r?\n/)) {
      if (!row) break;
      const values = line.split("\t");
      cellsOf(row).slice(first, first + values.length).forEach((cell, at) => { cell.value = values[at]; });
      if (line.trim()) tick(row);
      row = row.nextElementSibling;
    }
  });
}

document.querySelectorAll("#drop").forEach(takeDrops);
document.querySelectorAll("form[data-live]").forEach(countLive);
document.querySelectorAll("#design").forEach(fillLikeExcel);
