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

// Scroll bars are hidden on many systems, and nothing else would show that a table goes on.
function tellOfMore(block) {
  const box = block.querySelector(".scroll");
  const ways = [
    box.scrollWidth > box.clientWidth + 1 && "columns to the right",
    box.scrollHeight > box.clientHeight + 1 && "rows below",
  ].filter(Boolean);
  block.querySelector(".more").textContent = ways.length ? `Scroll for more ${ways.join(" and ")}.` : "";
}

// A name of several words would otherwise run into its sentence. Very short names could be words of it.
function shadeNames(names) {
  const patterns = names
    .filter((name) => name.length > 3)
    .sort((one, other) => other.length - one.length)
    .map((name) => name.replace(/[.*+?^${}()|[\]\\]/g, "\\$&"));
  if (!patterns.length) return;
  const anyName = new RegExp(`(?<![\\w-])(${patterns.join("|")})(?![\\w-])`);
  for (const sentence of document.querySelectorAll(".finding p, .attention li")) {
    const pieces = sentence.textContent.split(anyName).map((text, place) =>
      place % 2 ? Object.assign(document.createElement("span"), { className: "name", textContent: text }) : text);
    sentence.replaceChildren(...pieces);
  }
}

shadeNames(JSON.parse(document.querySelector("main").dataset.names));

for (const block of document.querySelectorAll("details.table")) {
  const table = block.querySelector("table");
  new ResizeObserver(() => tellOfMore(block)).observe(block.querySelector(".scroll"));
  for (const head of table.querySelectorAll("th[scope=col]")) {
    head.addEventListener("click", () => sortBy(table, head));
  }
  block.querySelector("input").addEventListener("input", (event) => {
    filterBy(table, event.target.value, block.querySelector("output"));
  });
}
