"""One module or package per job: read, compute, write."""
