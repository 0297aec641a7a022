// Only one page of rows is ever in the document, so a whole release stays quick.
const PAGE = 25;
const rows = JSON.parse(document.getElementById("rows").textContent);
const headings = [...document.querySelectorAll("#families th")];
const [search, previous, next, shown] = ["search", "previous", "next", "shown"].map((id) =>
  document.getElementById(id),
);
const collator = new Intl.Collator("en", { numeric: true });
let start = 0;

function text(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return value === null ? "" : String(value);
}

function show() {
  const words = search.value.toLowerCase();
  const found = rows.filter((row) =>
    row.some((value) => typeof value === "string" && value.toLowerCase().includes(words)),
  );
  const body = document.querySelector("#families tbody");
  body.replaceChildren();
  for (const row of found.slice(start, start + PAGE)) {
    const line = body.insertRow();
    for (const value of row) {
      const cell = line.insertCell();
      cell.textContent = text(value);
      cell.classList.toggle("text", typeof value === "string");
    }
  }
  const end = Math.min(start + PAGE, found.length);
  shown.textContent = end ? `${start + 1} to ${end} of ${found.length}` : "No family matches";
  previous.disabled = start === 0;
  next.disabled = end === found.length;
}

function sortBy(column) {
  const sign = headings[column].getAttribute("aria-sort") === "ascending" ? -1 : 1;
  headings.forEach((heading) => heading.removeAttribute("aria-sort"));
  headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  rows.sort((first, second) => {
    const [a, b] = [first[column], second[column]];
    if (a === null || b === null) return (a === null) - (b === null);
    return sign * (typeof a === "string" ? collator.compare(a, b) : a - b);
  });
  turnTo(0);
}

function turnTo(place) {
  start = place;
  show();
}

headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
search.addEventListener("input", () => turnTo(0));
previous.addEventListener("click", () => turnTo(start - PAGE));
next.addEventListener("click", () => turnTo(start + PAGE));
show();
