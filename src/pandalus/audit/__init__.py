"""Checking that a report still follows from its inputs."""
