"use strict";

const collator = new Intl.Collator("en", { numeric: true });

// textOf leaves out a cell's note.
const textOf = (cell) => (cell.querySelector("a") ?? cell.firstChild)?.textContent ?? "";

// sortBy orders the rows by a column, and the other way on a second click.
// Cells without a number come last either way.
function sortBy(table, header) {
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of header.parentElement.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const numeric = !header.classList.contains("text");
  const keyed = Array.from(table.tBodies[0].rows, (row) => {
    const cell = row.cells[header.cellIndex];
    const key = cell.dataset.key ?? textOf(cell);
    return { row, key: numeric ? parseFloat(key) : key };
  });
  keyed.sort(({ key: a }, { key: b }) =>
    numeric ? isNaN(a) - isNaN(b) || sign * ((a > b) - (a < b)) : sign * collator.compare(a, b));
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

// addFilter puts a box above a table that keeps the rows with all the words typed into it.
function addFilter(table) {
  const rows = Array.from(table.tBodies[0].rows, (row) => (
    { row, text: Array.from(row.cells, textOf).join(" ").toLowerCase() }));
  const bar = Object.assign(document.createElement("div"), { className: "filter" });
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter rows", ariaLabel: "Filter rows" });
  const count = document.createElement("output");
  input.addEventListener("keydown", (event) => event.key === "Enter" && event.preventDefault());
  input.addEventListener("input", () => {
    const words = input.value.toLowerCase().split(/\s+/);
    for (const { row, text } of rows) row.hidden = !words.every((word) => text.includes(word));
    count.value = `${rows.filter(({ row }) => !row.hidden).length} of ${rows.length} rows`;
  });
  count.value = `${rows.length} rows; click a heading to sort`;
  bar.append(input, count);
  table.closest(".table").prepend(bar);
}

// enliven lets the reader sort and filter the tables in a part of the page.
function enliven(part) {
  for (const table of part.querySelectorAll("table")) {
    for (const header of table.querySelectorAll("th[scope]")) header.addEventListener("click", () => sortBy(table, header));
    if (table.tBodies[0].rows.length > 1) addFilter(table);
  }
}

enliven(document);
