"""What goes into and out of a page: links, files, scripts and replays, and their menus."""
