"""The pages. Each module has a `router`, and is listed in `web.app.PAGES`."""
