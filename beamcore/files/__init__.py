"""Reading and writing: scenarios, links, tracks, ray-traced channels and results."""
