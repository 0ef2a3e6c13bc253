"""The Explore tab's side of the server: experiments on worker processes, and their figures."""
