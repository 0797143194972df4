"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// Cells with no number go last, whichever way the column is sorted.
function compareNumbers(one, other, sign) {
  if (Number.isNaN(one) || Number.isNaN(other)) return Number.isNaN(one) - Number.isNaN(other);
  return sign * (one - other);
}

function sortBy(table, head) {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.parentElement.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign === 1 ? "ascending" : "descending");
  const numeric = head.classList.contains("number");
  const body = table.tBodies[0];
  const keyed = Array.from(body.rows, (row) => {
    const text = row.cells[head.cellIndex].textContent;
    return { row, key: numeric ? parseFloat(text) : text };
  });
  keyed.sort((a, b) => (numeric ? compareNumbers(a.key, b.key, sign) : sign * collator.compare(a.key, b.key)));
  body.replaceChildren();
  for (const { row } of keyed) body.append(row);
}

function filterBy(table, query, counter) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rows = Array.from(table.tBodies[0].rows);
  for (const row of rows) {
    const text = Array.from(row.cells, (cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  counter.value = words.length ? `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows` : "";
}

for (const block of document.querySelectorAll("details.table")) {
  const table = block.querySelector("table");
  for (const head of table.querySelectorAll("th[scope=col]")) {
    head.addEventListener("click", () => sortBy(table, head));
  }
  block.querySelector("input").addEventListener("input", (event) => {
    filterBy(table, event.target.value, block.querySelector("output"));
  });
}
