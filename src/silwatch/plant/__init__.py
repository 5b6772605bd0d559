"""The plant's tables, their checks, classification and hours."""
