"use strict";
// Sorts and filters each .listing, and opens a line to its part's <template>. No text is ever parsed as markup.

const FIRST_ROWS = 250;
const collator = new Intl.Collator("en", { numeric: true, sensitivity: "base" });

function setUp(listing) {
  const table = listing.querySelector("table");
  const body = table.tBodies[0];
  const headers = [...table.tHead.rows[0].cells];
  const [search, status, openAll, showAll, count] = ["input", "select", ".open-all", ".show-all", ".count"].map(
    (selector) => listing.querySelector(selector),
  );
  const rows = [...body.rows];
  const words = new Map(rows.map((row) => [row, searchText(row)]));
  const opened = new Map();
  let matching = rows;
  let limit = FIRST_ROWS;

  function show() {
    const wanted = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const tag = status?.value;
    matching = rows.filter(
      (row) => wanted.every((word) => words.get(row).includes(word)) && (!tag || row.dataset.tags.split(",").includes(tag)),
    );
    body.replaceChildren();
    matching.forEach((row, index) => {
      for (const shown of opened.has(row) ? [row, opened.get(row)] : [row]) {
        shown.classList.toggle("later", index >= limit);
        body.append(shown);
      }
    });
    const total = `${rows.length.toLocaleString("en")} ${listing.dataset.noun}`;
    const filter = [search.value.trim(), tag].filter(Boolean).join(", ");
    count.textContent = filter ? `${matching.length.toLocaleString("en")} of ${total} match the filter: ${filter}` : "";
    showAll.hidden = matching.length <= limit;
    showAll.textContent = `Show all ${matching.length.toLocaleString("en")} ${listing.dataset.noun}`;
  }

  function sortBy(header) {
    const isNumeric = header.classList.contains("n");
    const before = header.getAttribute("aria-sort");
    const isDescending = before ? before === "ascending" : isNumeric && header.textContent !== "Row";
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", isDescending ? "descending" : "ascending");
    const cell = (row) => row.cells[header.cellIndex];
    const keys = new Map(rows.map((row) => [row, isNumeric ? cell(row).dataset.value : cell(row).textContent.trim()]));
    const compare = isNumeric ? (a, b) => a - b : collator.compare;
    rows.sort((first, second) => {
      const [a, b] = [keys.get(first), keys.get(second)];
      return a && b ? compare(a, b) * (isDescending ? -1 : 1) : !a - !b; // blanks go last either way
    });
    show();
  }

  function setOpen(row, isOpen) {
    opened.get(row)?.remove();
    opened.delete(row);
    if (isOpen) {
      opened.set(row, detailOf(row));
      row.after(opened.get(row));
    }
    row.setAttribute("aria-expanded", isOpen);
  }

  function toggle(event) {
    const row = event.target.closest("tr[data-part]");
    const isSelecting = event.type === "click" && !getSelection().isCollapsed;
    if (row && !isSelecting) setOpen(row, !opened.has(row));
  }

  headers.forEach((header) => onPress(header, () => sortBy(header)));
  onPress(body, toggle);
  search.addEventListener("input", show);
  status?.addEventListener("change", show);
  showAll.addEventListener("click", () => {
    limit = Infinity;
    show();
  });
  openAll?.addEventListener("click", () => {
    const isOpening = openAll.textContent === "Open all";
    (isOpening ? matching : rows).forEach((row) => setOpen(row, isOpening));
    openAll.textContent = isOpening ? "Close all" : "Open all";
  });
  show();
}

function onPress(element, action) {
  element.addEventListener("click", action);
  element.addEventListener("keydown", (event) => {
    if (["Enter", " "].includes(event.key) && event.target.matches("[tabindex]")) {
      event.preventDefault();
      action(event);
    }
  });
}

function searchText(row) {
  return [...[...row.cells].map((cell) => cell.textContent), row.dataset.words ?? ""].join(" ").toLowerCase();
}

function detailOf(row) {
  const detail = document.createElement("tr");
  detail.className = `detail ${row.className}`;
  const cell = detail.insertCell();
  cell.colSpan = row.cells.length;
  for (const id of [row.dataset.rating, row.dataset.part]) cell.append(document.getElementById(id).content.cloneNode(true));
  for (const note of row.querySelectorAll(".line-note")) {
    const [term, text] = [document.createElement("dt"), document.createElement("dd")];
    [term.textContent, text.textContent] = ["In reading", note.textContent];
    cell.lastElementChild.append(term, text);
  }
  return detail;
}

document.querySelectorAll(".listing").forEach(setUp);
document.documentElement.style.setProperty("--title", `"${CSS.escape(document.title.slice(0, 90))}"`);
addEventListener("beforeprint", () => document.querySelectorAll(".printed").forEach((more) => (more.open = true)));
