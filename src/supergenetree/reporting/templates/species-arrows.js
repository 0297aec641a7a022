const MOST_ARROWS = 5;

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
    const shaft = line(path, MARKS.transfer.colour, {
      "stroke-width": 0.6 + (1.8 * count) / ranked[0][1],
    });
    const head = svg("path", {
      d: `M${x - 4} ${y}h8l-4 ${7 * down}z`,
      fill: MARKS.transfer.colour,
    });
    return svg("g", { class: "arrow" }, shaft, head);
  });
  return svg("g", { opacity: 0.75, "pointer-events": "none" }, arrows);
}
