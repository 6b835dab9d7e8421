"""Deployments in which each owner keeps its model.

`k8s` and `monitoring` here are links to the folders at the top of the repository, so that the wheel ships the very
files that are tested there.
"""
