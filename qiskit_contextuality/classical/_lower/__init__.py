"""Lower bounds on the degree, a module a method. Each comes with a proof."""
