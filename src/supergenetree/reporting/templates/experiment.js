// The families of the paper's experiment.

const experiment = dataOf("experiment");
const showExperiment = pagedTable(
  byId("families"),
  experiment.columns.map((title, place) => ({ title, value: (row) => row[place] })),
  25,
);

byId("search").addEventListener("input", (event) => {
  const words = event.target.value.toLowerCase();
  const matches = (value) => typeof value === "string" && value.toLowerCase().includes(words);
  showExperiment(experiment.rows.filter((row) => row.some(matches)));
});
showExperiment(experiment.rows);
