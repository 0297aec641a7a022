// The species tree. Every branch has a row, an ancestor's between those of its two clades.

const speciesTree = new FoldingTree(forest.children);
const SPECIES_ROW = 20;
const [MOST_SPECIES_AT_FIRST, MOST_ARROWS] = [30, 5];
const mostGenes = Math.max(1, largest(branches.map((branch) => branch.genes)));

function speciesPoints(width) {
  const { children, root } = speciesTree;
  const [heights, rows, stack] = [speciesTree.heights(), [], [[root, false]]];
  while (stack.length) {
    const [node, ready] = stack.pop();
    if (ready || !speciesTree.isOpen(node)) rows.push(node);
    else stack.push([children[node][1], false], [node, true], [children[node][0], false]);
  }
  const step = (width - 18) / (heights[root] + 1);
  const xOf = (node) => (node === null ? 6 : width - 12 - step * heights[node]);
  return new Map(
    rows.map((node, row) => {
      const [from, x] = [xOf(speciesTree.parents[node]), xOf(node)];
      return [node, { from, x, middle: (from + x) / 2, y: SPECIES_ROW * (row + 0.5) }];
    }),
  );
}

function speciesBranch(node, points) {
  const [branch, { from, x, middle, y }] = [branches[node], points.get(node)];
  const [stem, thick] = [`M${from} ${y}H${x}`, 1 + (5 * branch.genes) / mostGenes];
  const [first, last] = speciesTree.children[node].map((child) => points.get(child)?.y);
  const disputed = branch.test?.disputed;
  const glow = { "stroke-width": thick + 9, opacity: 0.25 + 0.6 * branch.rates?.sorting };
  return [
    hasSorting(branch) && line(stem, MARKS.sorting.colour, glow),
    line(stem, disputed ? MARKS.disputed.colour : MUTED, {
      "stroke-width": thick,
      "stroke-dasharray": disputed ? "4 2" : null,
    }),
    speciesTree.isOpen(node) && line(`M${x} ${first}V${last}`, MUTED, { "stroke-width": 1.3 }),
    branch.burst && symbol(MARKS.burst, middle, y),
  ];
}

function foldingKnob(node, { x, y }) {
  const open = speciesTree.isOpen(node);
  const knob = open ? svg("circle", { cx: x, cy: y, r: 3.5, fill: "white", stroke: MUTED }) : wedge(x, x + 10, y);
  const fold = () => {
    speciesTree.toggle(node);
    drawSpecies();
  };
  const target = svg("circle", { cx: x + 2, cy: y, r: 8, "fill-opacity": 0 });
  const hint = tooltip([open ? "Fold this clade" : "Unfold this clade"]);
  return svg("g", { class: "knob", ...pressable(fold) }, hint, knob, target);
}

/** The commonest transfers between the branches in sight. They bend away from the names. */
function transferArrows(points) {
  const [standIns, counts] = [speciesTree.standIns(), new Map()];
  for (const { donor, recipient, count } of forest.transfers) {
    const ends = [standIns[donor], standIns[recipient]];
    if (ends[0] !== ends[1]) counts.set(ends.join(), count + (counts.get(ends.join()) ?? 0));
  }
  const ranked = [...counts].sort((a, b) => b[1] - a[1]).slice(0, MOST_ARROWS);
  const arrows = ranked.map(([ends, count]) => {
    const [from, to] = ends.split(",").map((node) => points.get(Number(node)));
    const down = Math.sign(to.y - from.y);
    const [x, y] = [to.middle + 5 * down, to.y - 9 * down]; // a pair's two arrows stay apart
    const bend = Math.max(2, Math.min(from.middle, x) - Math.abs(to.y - from.y) / 8);
    const path = `M${from.middle + 5 * down} ${from.y}C${bend} ${(from.y + y) / 2} ${x} ${y - 14 * down} ${x} ${y}`;
    const shaft = line(path, MARKS.transfer.colour, { "stroke-width": 0.6 + (1.8 * count) / ranked[0][1] });
    const head = svg("path", { d: `M${x - 4} ${y}h8l-4 ${7 * down}z`, fill: MARKS.transfer.colour });
    return svg("g", { class: "arrow" }, shaft, head);
  });
  return svg("g", { opacity: 0.75, "pointer-events": "none" }, arrows);
}

function speciesName(node, width) {
  const { name, burst, test } = branches[node];
  const notes = [
    [speciesTree.folded.has(node), `(${counted(speciesTree.sizes[node])} species)`, MUTED],
    [burst, "burst", MARKS.burst.colour],
    [test?.disputed, "disputed", MARKS.disputed.colour],
  ].filter(([applies]) => applies);
  const taken = sum(notes.map(([, text]) => textWidth(` ${text}`)));
  const text = fitted(name, Math.max(40, width - taken));
  const fill = speciesTree.isOpen(node) ? MUTED : INK;
  return {
    width: textWidth(text) + taken,
    parts: [
      svg("tspan", { fill }, isolated(text)),
      ...notes.map(([, note, fill]) => svg("tspan", { fill }, ` ${note}`)),
    ],
  };
}

function speciesKey(width) {
  const applies = {
    duplication: true,
    loss: true,
    transfer: forest.transfers.length,
    sorting: branches.some(hasSorting),
    burst: branches.some((branch) => branch.burst),
    disputed: branches.some((branch) => branch.test?.disputed),
  };
  const shapes = { loss: "square", transfer: "square", sorting: "line" };
  const kinds = Object.keys(applies).filter((kind) => applies[kind]);
  return keyOf(kinds.map((kind) => ({ ...MARKS[kind], shape: shapes[kind] ?? MARKS[kind].shape })), width);
}

function drawSpecies() {
  const frame = byId("species-picture");
  const width = Math.max(320, frame.clientWidth);
  const treeWidth = Math.round(0.28 * width);
  const points = speciesPoints(treeWidth);
  const nodes = [...points.keys()];
  const names = new Map(nodes.map((node) => [node, speciesName(node, Math.min(210, 0.3 * width))]));
  let left = treeWidth + largest([...names.values()].map((name) => name.width)) + 10;
  const columns = speciesColumns(width - left).map((column) => {
    left += column.width;
    return { ...column, x: left - column.width };
  });

  const rows = nodes.map((node) => {
    const { x, y } = points.get(node);
    const stripe = { y: y - SPECIES_ROW / 2, width, height: SPECIES_ROW };
    return svg(
      "g",
      { class: "row", "data-branch": node, ...pressable(() => selectBranch(node)) },
      svg("rect", { ...stripe, fill: speciesTree.isOpen(node) ? "white" : "#f5f7fa" }),
      leader(x, treeWidth, y),
      label(treeWidth + 3, y, names.get(node).parts),
      columns.map((column) => moved(column.x, 0, column.cell(branches[node], y))),
    );
  });
  const headings = columns.map(({ x, width, title, heading }) =>
    moved(x, 0, heading ? heading(-12) : label(width - 12, -12, title, END)),
  );
  const clades = nodes.filter((node) => speciesTree.children[node].length);
  const key = speciesKey(width);
  const body = moved(
    0,
    key.height + 24,
    svg("g", { "font-weight": "bold", "font-size": 11 }, headings),
    rows,
    svg("g", { "pointer-events": "none" }, nodes.flatMap((node) => speciesBranch(node, points))),
    transferArrows(points),
    clades.map((node) => foldingKnob(node, points.get(node))),
  );
  const height = key.height + 28 + SPECIES_ROW * nodes.length;
  frame.replaceChildren(picture(width, height, key.element, body));
  markSelectedBranch();
  byId("unfold-species").hidden = !speciesTree.folded.size;
}

function startSpecies() {
  const striking = speciesTree.nodes.filter((node) => branches[node].burst || branches[node].test?.disputed);
  speciesTree.foldTo(MOST_SPECIES_AT_FIRST);
  for (const node of striking) speciesTree.reveal(node);
  drawSpecies();
  const byGains = speciesTree.visible().sort((a, b) => gained(branches[b]) - gained(branches[a]));
  selectBranch(striking[0] ?? byGains[0]);
  keepFitted(byId("species-picture"), drawSpecies);
  byId("save-species").onclick = () => savePicture(byId("species-picture"), "species-tree");
  byId("unfold-species").onclick = () => {
    speciesTree.folded.clear();
    drawSpecies();
  };
}
