"""What a backend can run, and what each operation loses there."""
