"""Upper bounds on the degree, a module a method. Each comes with an assignment."""
