"""Two players who share Bell pairs, and a referee who asks about a geometry."""
