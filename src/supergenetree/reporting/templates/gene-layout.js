// Where the nodes and the labels of a gene tree go.

const GENE_ROW = 17;

function distances(tree, least) {
  const depths = [];
  for (const node of tree.nodes.toReversed()) {
    const parent = tree.parents[node];
    depths[node] = parent === null ? 0 : depths[parent] + Math.max(least, tree.lengths[node] ?? 0);
  }
  return depths;
}

/** A branch of almost no length is given enough to be seen. */
function geneDepths(tree, toScale) {
  const heights = tree.heights();
  if (!toScale) return tree.nodes.map((node) => heights[tree.root] - (heights[node] ?? 0));
  return distances(tree, largest(distances(tree, 0)) / Math.max(100, 4 * heights[tree.root]));
}

/** A named loss has a row of its own, just above the clade from whose branch it hangs. */
function geneRows(tree, namedLosses) {
  const [order, ys, firstLoss] = [tree.visible(), [], []];
  let y = GENE_ROW / 2;
  for (const node of order) {
    firstLoss[node] = y;
    if (namedLosses) y += GENE_ROW * tree.losses[node].length;
    if (!tree.isOpen(node)) [ys[node], y] = [y, y + GENE_ROW];
  }
  for (const node of order.toReversed())
    ys[node] ??= sum(tree.children[node].map((child) => ys[child])) / 2;
  return { order, ys, firstLoss, height: y };
}

/** The gene's name, and its species unless the name has it. */
function tipLabel(tree, node, width) {
  const species = branches[tree.species[node]].name;
  const name = tree.names[node] ?? `${counted(tree.sizes[node])} genes`;
  const repeated = node in tree.names && name.toLowerCase().includes(species.toLowerCase());
  const note = repeated
    ? ""
    : fitted(species, Math.max(0.4 * width, width - textWidth(`${name}  `)));
  const text = fitted(name, width - textWidth(note && `  ${note}`));
  const parts = [isolated(text), note && svg("tspan", { fill: MUTED, dx: 6 }, isolated(note))];
  return { parts, width: textWidth(`${text}  ${note}`) };
}

/** A bar of a round length, up to a quarter of the tree's depth. */
function scaleBar(depth, scale, y) {
  const power = 10 ** Math.floor(Math.log10(depth / 4));
  const digit = [5, 2].find((digit) => digit * power <= depth / 4) ?? 1;
  const length = Number((digit * power).toPrecision(1));
  const text = label(28 + length * scale, y, `${length} changes per site`, {
    fill: MUTED,
    "font-size": 11,
  });
  return svg("g", { class: "scale" }, line(`M22 ${y - 3}v3h${length * scale}v-3`, MUTED), text);
}

/** Where everything goes. The labels start at `edge`, and have `room`. */
function geneLayout(tree, width, view) {
  const toScale = view.lengths && tree.lengths.slice(0, -1).some((length) => length > 0);
  const [depths, rows] = [geneDepths(tree, toScale), geneRows(tree, view.namedLosses)];
  const tips = rows.order.filter((node) => !tree.isOpen(node));
  const labels = new Map(tips.map((node) => [node, tipLabel(tree, node, width / 2)]));
  const widths = [...labels.values()].map((one) => one.width);
  const room = Math.max(largest(widths), view.namedLosses ? 0.3 * width : 0);
  const [edge, deepest] = [width - room - 16, largest(depths)];
  const scale = (edge - 42) / (deepest || 1);
  const xs = depths.map((depth) => 22 + scale * depth);
  const reach = [...xs]; // of each clade's furthest leaf
  tree.parents.slice(0, -1).forEach((parent, node) => {
    reach[parent] = Math.max(reach[parent], reach[node]);
  });
  const point = (node) => ({ from: xs[tree.parents[node]] ?? 10, x: xs[node], y: rows.ys[node] });
  const measure = toScale && scaleBar(deepest, scale, rows.height + 8);
  return { ...rows, labels, room, edge, reach, point, measure };
}
