"""Geometry in four parts. Each has a folder of its own."""
