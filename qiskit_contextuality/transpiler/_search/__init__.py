"""The modules by which the pickles of release 0.3 name the parts of a compiled search."""
