apiVersion: v2
name: mabfws
description: A distributed planner for parties who plan together without showing each other their models
# 'make k8s' copies these two from pyproject.toml.
version: 1.0.0
appVersion: 1.0.0
kubeVersion: ">=1.27.0-0"
