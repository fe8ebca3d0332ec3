"""Voxel maps to read, and full fields to write."""
