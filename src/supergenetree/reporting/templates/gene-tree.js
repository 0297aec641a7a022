// One gene tree with its events. ../gene_tree.py draws the same for `draw`.

const HALO = { stroke: "white", "stroke-width": 2.5, "paint-order": "stroke", "font-size": 9 };

function countedLosses(count, x, y) {
  const { colour } = MARKS.loss;
  const number = count > 1 ? String(count) : "";
  const right = x - 6 - textWidth(number, 9);
  return [
    symbol(MARKS.loss, right - 4, y + 6),
    label(right, y + 6, number, { ...HALO, fill: colour }),
  ];
}

function namedLosses(tree, node, { point, firstLoss, edge, room }) {
  const [lost, { from, x, y }, top] = [tree.losses[node], point(node), firstLoss[node]];
  return lost.flatMap((branch, place) => {
    const start = from + ((x - from) * (place + 1)) / (lost.length + 1);
    const row = top + GENE_ROW * place;
    const [{ colour }, name] = [MARKS.loss, fitted(branches[branch].name, room - 40)];
    return [
      line(`M${start} ${y}V${row}h7`, colour, { "stroke-dasharray": "2 2", opacity: 0.7 }),
      symbol(MARKS.loss, start + 10, row),
      leader(start + 16, edge, row),
      label(edge + 4, row, [`lost in ${isolated(name)}`, tooltip([ancestry(branch)])], {
        fill: colour,
      }),
    ];
  });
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
  const event = EVENTS[tree.events[node]];
  const [support, lost] = [tree.supports[node], tree.losses[node]];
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
