"""The processes that do heavy work for all viewers. It may use the engine and the drawings."""
