"""The Explore tab: its form, its jobs and their figures."""
