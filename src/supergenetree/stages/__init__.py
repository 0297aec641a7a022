"""A module for each rule of the workflow, and the records that pass between them."""
