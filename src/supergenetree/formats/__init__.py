"""Reading and writing files. The command line, the API and the workflow share these."""
