"""Exact geometry of points: predicates, triangulations, spheres and snapping."""
