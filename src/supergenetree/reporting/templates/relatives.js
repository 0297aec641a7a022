// A gene's relatives, by the rules of the run's tables (trees/orthology.py).

const RELATIONS = {
  orthologue: { fill: "#dcecf7", ink: "#005a8d" },
  paralogue: { fill: "#dcf3e9", ink: "#00694c" },
  ohnologue: { fill: "#f6e1ed", ink: "#92366a" },
  xenologue: { fill: "#e9ecef", ink: "#3e4c59" },
};
const ORTHOLOGY = ["one-to-one", "one-to-many", "many-to-many"];

/** The leaves below a node, each with whether a transfer lies on the way down to it. */
function leavesBelow(tree, top) {
  const [found, stack] = [[], [[top, false]]];
  while (stack.length) {
    const [node, above] = stack.pop();
    const moved = above || tree.transferred.has(node);
    if (!tree.children[node].length) found.push({ leaf: node, moved });
    for (const child of tree.children[node].toReversed()) stack.push([child, moved]);
  }
  return found;
}

/** A pair has a support of its own, if the run sampled trees; or else that of its speciation. */
function orthologueSupport(tree, first, second, meeting) {
  const { pairSupports } = tree.family;
  const [j, i] = [tree.places[first], tree.places[second]].sort((a, b) => a - b);
  return pairSupports ? pairSupports[(i * (i - 1)) / 2 + j] : tree.confidences[meeting];
}

/** Every other leaf with its relation to this one, the nearest first. */
function relatedLeaves(tree, leaf) {
  const found = [];
  let [copies, hasMoved] = [1, false]; // the copies in its species, on its side of a meeting
  for (let node = leaf; node !== tree.root; node = tree.parents[node]) {
    const meeting = tree.parents[node];
    hasMoved ||= tree.transferred.has(node);
    const others = leavesBelow(
      tree,
      tree.children[meeting].find((child) => child !== node),
    );
    const stayed = others.filter((one) => !one.moved);
    const bySpecies = Map.groupBy(stayed, (one) => tree.species[one.leaf]);
    const branch = tree.species[meeting];
    for (const { leaf: other, moved } of others) {
      const entry = { leaf: other, meeting, relation: "xenologue", type: null, support: null };
      found.push(entry);
      if (moved || hasMoved) continue;
      if ("DWC".includes(tree.events[meeting])) {
        Object.assign(entry, { relation: "paralogue", branch, support: tree.confidences[meeting] });
        continue;
      }
      const type = ORTHOLOGY[(copies > 1) + (bySpecies.get(tree.species[other]).length > 1)];
      const support = orthologueSupport(tree, leaf, other, meeting);
      Object.assign(entry, { relation: "orthologue", type, branch, support });
    }
    copies += bySpecies.get(tree.species[leaf])?.length ?? 0;
  }
  return found;
}

/** The leaf that shows a gene: its own or, if it was set aside, that of its stand-in. */
const leafOf = (tree, gene) =>
  tree.names.indexOf(tree.family.setAside?.get(gene)?.stand_in ?? gene);

/** As in the tables, a piece or an isoform that was set aside shares its stand-in's relatives. */
function relativesOf(tree, gene) {
  const { setAside } = tree.family;
  if (setAside.get(gene)?.is_paired === false) return [];
  const paired = [...setAside.values()].filter((one) => one.is_paired);
  const pieces = Map.groupBy(paired, (one) => one.stand_in);
  return relatedLeaves(tree, leafOf(tree, gene)).flatMap((entry) => {
    const own = { ...entry, name: tree.names[entry.leaf], species: tree.species[entry.leaf] };
    const doubled = own.relation === "paralogue" && tree.doubled.get(entry.meeting);
    const typed = doubled ? { ...own, ...doubled, relation: "ohnologue" } : own;
    const others = pieces.get(own.name) ?? [];
    return [typed, ...others.map((piece) => ({ ...typed, name: piece.gene }))];
  });
}
