# The paper's experiment. Keys that are not here keep the values of config.yaml.
name: ensembl84
ensembl:
  release: 84
max_leaves: 200
max_subtrees: 5
engine: phyml
model: HKY+G4
improve: selected
