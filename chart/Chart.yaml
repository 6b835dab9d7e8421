apiVersion: v2
name: mabfws
description: A distributed planner for parties who plan together without showing each other their models
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.27.0-0"
