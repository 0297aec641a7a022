// One gene tree with its events. reporting/gene_tree.py draws the same for `draw`.

const GENE_ROW = 17;
const HALO = { stroke: "white", "stroke-width": 2.5, "paint-order": "stroke", "font-size": 9 };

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
  for (const node of order.toReversed()) ys[node] ??= sum(tree.children[node].map((child) => ys[child])) / 2;
  return { order, ys, firstLoss, height: y };
}

/** The gene's name, and its species unless the name has it. */
function tipLabel(tree, node, width) {
  const species = branches[tree.species[node]].name;
  const name = tree.names[node] ?? `${counted(tree.sizes[node])} genes`;
  const repeated = node in tree.names && name.toLowerCase().includes(species.toLowerCase());
  const note = repeated ? "" : fitted(species, Math.max(0.4 * width, width - textWidth(`${name}  `)));
  const text = fitted(name, width - textWidth(note && `  ${note}`));
  const parts = [isolated(text), note && svg("tspan", { fill: MUTED, dx: 6 }, isolated(note))];
  return { parts, width: textWidth(`${text}  ${note}`) };
}

function countedLosses(count, x, y) {
  const { colour } = MARKS.loss;
  const number = count > 1 ? String(count) : "";
  const right = x - 6 - textWidth(number, 9);
  return [symbol(MARKS.loss, right - 4, y + 6), label(right, y + 6, number, { ...HALO, fill: colour })];
}

function namedLosses(tree, node, { point, firstLoss, edge, room }) {
  const [lost, { from, x, y }, top] = [tree.losses[node], point(node), firstLoss[node]];
  return lost.flatMap((branch, place) => {
    const [start, row] = [from + ((x - from) * (place + 1)) / (lost.length + 1), top + GENE_ROW * place];
    const { colour } = MARKS.loss;
    return [
      line(`M${start} ${y}V${row}h7`, colour, { "stroke-dasharray": "2 2", opacity: 0.7 }),
      symbol(MARKS.loss, start + 10, row),
      leader(start + 16, edge, row),
      label(edge + 4, row, `lost in ${isolated(fitted(branches[branch].name, room - 40))}`, { fill: colour }),
    ];
  });
}

/** A bar of a round length, up to a quarter of the tree's depth. */
function scaleBar(depth, scale, y) {
  const power = 10 ** Math.floor(Math.log10(depth / 4));
  const length = Number((power * [5, 2, 1].find((digit) => digit === 1 || digit * power <= depth / 4)).toPrecision(1));
  const text = label(28 + length * scale, y, `${length} changes per site`, { fill: MUTED, "font-size": 11 });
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

function geneBranch(tree, node, layout) {
  const { from, x, y } = layout.point(node);
  const [changed, arrived] = [tree.changed.has(node), tree.transferred.has(node)];
  const colour = changed ? MARKS.changed.colour : arrived ? MARKS.transferred.colour : MUTED;
  const style = { "stroke-width": changed ? 2.2 : 1.3, "stroke-dasharray": arrived ? "4 2" : null };
  return line(`M${from} ${layout.ys[tree.parents[node]] ?? y}V${y}H${x}`, colour, style);
}

function geneTip(tree, node, { point, reach, edge, room, labels }, sought) {
  const { x, y } = point(node);
  const end = tree.folded.has(node) ? Math.max(x + 14, reach[node]) : x;
  const backing = { x: edge, y: y - 8, width: room + 10, height: 16, rx: 3, fill: "white" };
  const lit = tree.names[node] === sought ? { class: "found", fill: "#fff3b0" } : {};
  return [
    svg("rect", { ...backing, ...lit }),
    end > x && wedge(x, end, y),
    leader(end + 3, edge, y),
    label(edge + 4, y, labels.get(node).parts),
  ];
}

function geneNode(tree, node, layout, view) {
  const { x, y } = layout.point(node);
  const [event, support, lost] = [EVENTS[tree.events[node]], tree.supports[node], tree.losses[node]];
  const fold = () => {
    tree.toggle(node);
    view.redraw();
  };
  const role = node in tree.names ? { "data-gene": printable(tree.names[node]) } : pressable(fold);
  return svg(
    "g",
    { class: `node ${event ?? ""}`, ...role },
    tooltip(tree.describe(node)),
    !tree.isOpen(node) && geneTip(tree, node, layout, view.gene),
    lost.length && !view.namedLosses && countedLosses(lost.length, x, y),
    support === "full" && symbol(MARKS.full, x, y),
    support && support !== "full" && label(x - 6, y - 6, support, { ...HALO, ...END, fill: MUTED }),
    event && symbol(MARKS[event], x, y, tree.isDoubtful(node)),
    svg("circle", { cx: x, cy: y, r: 7, "fill-opacity": 0 }),
  );
}

/** `view` has `lengths`, `namedLosses`, the `gene` to point out, and `redraw`. */
function drawGeneTree(tree, width, view) {
  const layout = geneLayout(tree, width, view);
  const parts = [
    layout.order.map((node) => geneBranch(tree, node, layout)),
    view.namedLosses && layout.order.flatMap((node) => namedLosses(tree, node, layout)),
    layout.order.map((node) => geneNode(tree, node, layout, view)),
    layout.measure,
  ];
  return { parts: parts.flat(), height: layout.height + 24 };
}
