"""What tracks and sweeps share: a table's `layout`, and its `names`, `numbers` and `units`."""
