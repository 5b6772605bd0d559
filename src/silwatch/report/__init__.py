"""Results as terminal text, HTML, Excel and charts."""
