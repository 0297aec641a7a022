"""Families whose true trees are known, and how near a tree comes to the truth."""
