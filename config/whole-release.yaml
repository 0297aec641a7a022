# Every duplication-rooted family of a release, of any size.
name: whole-release
ensembl:
  release: 84
max_leaves: null
max_subtrees: null
engine: builtin
batches: 400
