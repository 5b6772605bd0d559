// On every page: "/" goes to the search box and "u" to the undo, lists filter as soon as a choice is made,
// a form is not sent twice, and a notice appears when the plant's files have changed.
"use strict";

const POLL_MILLISECONDS = 5000;

function isTyping(event) {
  return event.target.matches("textarea, select, input:not([type=checkbox], [type=radio])");
}

function isShortcut(event) {
  return !isTyping(event) && !event.ctrlKey && !event.metaKey && !event.altKey;
}

// Gives a function that fills #effect with what `url` makes of the form. One request runs at a time,
// and an answer to a form that has changed meanwhile is never shown.
function livePreview(form, url) {
  const effect = document.getElementById("effect");
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    effect.setAttribute("aria-busy", "true");
    if (running) return;
    running = true;
    let html = "";
    while (wanted) {
      wanted = false;
      try {
        const response = await fetch(url, { method: "POST", body: new URLSearchParams(new FormData(form)) });
        html = response.ok ? await response.text() : "";
      } catch {
        html = "";
      }
    }
    effect.innerHTML = html; // our own template, which escapes all text
    effect.removeAttribute("aria-busy");
    running = false;
  };
}

document.addEventListener("keydown", (event) => {
  if (!isShortcut(event)) return;
  const search = document.querySelector("input[type=search]");
  if (event.key === "/" && search) {
    event.preventDefault();
    search.focus();
  }
  if (event.key === "u") document.getElementById("undo")?.click();
});

if (location.hash === "#undoing") {
  window.addEventListener("load", () => document.querySelector("#undoing [name=reason]")?.focus());
}

for (const select of document.querySelectorAll("[role=search] select")) {
  select.addEventListener("change", () => select.form.requestSubmit());
}

for (const form of document.querySelectorAll("form[method=post]")) {
  let sent = false;
  form.addEventListener("submit", (event) => {
    if (sent) event.preventDefault();
    sent = true;
  });
  window.addEventListener("pageshow", () => { sent = false; });
}

async function watchFiles() {
  const notice = document.getElementById("new-data");
  if (!document.hidden) {
    try {
      const response = await fetch("/revision");
      if (response.ok) notice.hidden = (await response.text()) === notice.dataset.revision;
    } catch {
      // The server has stopped. The next click says so.
    }
  }
  setTimeout(watchFiles, POLL_MILLISECONDS);
}
setTimeout(watchFiles, POLL_MILLISECONDS);
