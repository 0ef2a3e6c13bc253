"""The engine's charts, drawn: by HoloViews for a page, and by Matplotlib or LaTeX for print."""
