# Improves every family of a release, and corrects every duplication-rooted one, of any size.
name: whole-release
ensembl:
  release: 84
max_leaves: null
max_subtrees: null
engine: builtin
batches: 400
