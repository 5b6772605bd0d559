"""What people decided, kept append-only in SQLite."""
