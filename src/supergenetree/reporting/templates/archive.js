// The families wait in the page as compressed chunks, each opened when it is first needed.

const archive = {
  chunks: (kind) => [...document.querySelectorAll(`script[data-families="${kind}"]`)],

  opened(chunk) {
    const text = atob(chunk.textContent);
    const bytes = new Uint8Array(text.length);
    for (let place = 0; place < text.length; place += 1) bytes[place] = text.charCodeAt(place);
    const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("gzip"));
    return new Response(stream).json();
  },

  all(kind) {
    return Promise.all(this.chunks(kind).map(this.opened));
  },

  /** Every family's figures, with where its genes and trees are. */
  families() {
    const placed = (rows, chunk) => rows.map((row, place) => Object.assign(row, { chunk, place }));
    return (this.rows ??= this.all("rows").then((chunks) => chunks.flatMap(placed)));
  },

  /** For each family, its genes' names as one text with a line for each. */
  genes() {
    return (this.names ??= this.all("genes").then((chunks) => chunks.flat()));
  },

  async trees({ chunk, place }) {
    const own = async (kind) => (await this.opened(this.chunks(kind)[chunk]))[place];
    return { genes: (await own("genes")).split("\n"), ...(await own("trees")) };
  },
};
