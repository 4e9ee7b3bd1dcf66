"""The passes over circuits that hold our gates."""
