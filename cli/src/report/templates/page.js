// Pages and filters the tables. Every row is already in the page, so it reads the same without this script.
"use strict";

// Some file systems store an accented letter as two characters.
const searchable = (text) => text.normalize().toLowerCase();
const number = (count) => count.toLocaleString("en");

function enhance(section) {
  const pageSize = Number(section.dataset.pageSize);
  const pager = section.querySelector(".pager");
  const filters = section.querySelector(".filters");
  const [previous, next] = pager.querySelectorAll("button");
  const rows = Array.from(section.querySelectorAll("tbody tr"), (element) => ({
    element,
    text: searchable(element.textContent),
    verdict: element.dataset.verdict,
    causes: element.dataset.causes?.split(" "),
  }));
  let matching = rows;
  let start = 0;

  function show(size = pageSize, from = start) {
    const shown = new Set(matching.slice(from, from + size));
    for (const row of rows) row.element.hidden = !shown.has(row);
    const range = `${number(from + 1)}–${number(from + shown.size)} of ${number(matching.length)}`;
    const scope = matching.length < rows.length ? `matching, among ${number(rows.length)} listed` : "listed";
    pager.querySelector("output").value = shown.size ? `${range} ${scope}` : "No listed row matches";
    previous.disabled = from === 0;
    next.disabled = from + size >= matching.length;
  }

  function filter() {
    const value = (name) => filters.querySelector(`[name=${name}]`).value;
    const [words, verdict, cause] = [searchable(value("text")).split(/\s+/), value("verdict"), value("cause")];
    matching = rows.filter(
      (row) =>
        (!verdict || row.verdict === verdict) &&
        (!cause || row.causes.includes(cause)) &&
        words.every((word) => row.text.includes(word)),
    );
    start = 0;
    show();
  }

  for (const button of [previous, next]) {
    button.addEventListener("click", () => {
      start += Number(button.dataset.step) * pageSize;
      show();
      if (section.getBoundingClientRect().top < 0) section.scrollIntoView();
    });
  }
  // Paper has no Next button, so it gets every row that matches.
  addEventListener("beforeprint", () => show(Infinity, 0));
  addEventListener("afterprint", () => show());
  if (filters) {
    filters.addEventListener("input", filter);
    filters.hidden = false;
  }
  pager.hidden = !filters && rows.length <= pageSize;
  show();
}

document.querySelectorAll(".pager").forEach((pager) => enhance(pager.closest("section")));
