"""What the experiment calls: a whole search, compiled for a device."""
