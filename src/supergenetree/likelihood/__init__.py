"""Site likelihoods from PhyML or IQ-TREE, and the AU test."""
