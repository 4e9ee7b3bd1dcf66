"""What ``verify`` checks of each experiment, beyond running its analysis again."""
