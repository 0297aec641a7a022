// Finding a family by its name or by a gene's.

const MOST_MATCHES = 12;

/** The whole line of `text` in which `pattern` first matches. */
function lineWith(text, pattern) {
  const place = text.search(pattern);
  if (place < 0) return undefined;
  const end = text.indexOf("\n", place);
  return text.slice(text.lastIndexOf("\n", place) + 1, end < 0 ? undefined : end);
}

/** Whole names come before parts of names, and a family's name before a gene's. */
async function matchesOf(words) {
  const [families, genes] = await Promise.all([archive.families(), archive.genes()]);
  const escaped = words.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  const [part, whole] = [new RegExp(escaped, "i"), new RegExp(`^${escaped}$`, "im")];
  const ranks = [[], [], [], []];
  families.forEach(({ name }, number) => {
    const some = lineWith(genes[number], part);
    const exact = some && lineWith(genes[number], whole);
    if (whole.test(name)) ranks[0].push({ name });
    else if (exact) ranks[1].push({ name, gene: exact });
    else if (part.test(name)) ranks[2].push({ name });
    else if (some) ranks[3].push({ name, gene: some });
  });
  return ranks.flat();
}

function matchLink({ name, gene }) {
  const where = gene !== undefined && html("small", {}, ` has ${isolated(shortened(gene, 50))}`);
  return html("a", { href: familyAddress(name, gene) }, isolated(shortened(name, 40)), where);
}

function startSearch() {
  const [form, box, list] = ["finder", "find", "found"].map(byId);

  async function search() {
    const words = box.value.trim();
    const matches = words ? await matchesOf(words) : [];
    if (words !== box.value.trim()) return;
    const count = matches.length
      ? plural(matches.length, "family", "families")
      : "No family or gene has that name";
    const status = html("p", { role: "status" }, count);
    list.replaceChildren(
      ...(words ? [...matches.slice(0, MOST_MATCHES).map(matchLink), status] : []),
    );
  }

  box.addEventListener("focus", () => archive.genes());
  box.addEventListener("input", search);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // or the list would close
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await search();
    list.querySelector("a")?.click();
  });
  box.disabled = false;
}
