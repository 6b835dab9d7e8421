site_name: mabfws
use_directory_urls: false # so that it can be read from a folder
theme:
  name: readthedocs
  highlightjs: false # it would load from another site
extra_css: [site.css]
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
  requirements.txt
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - index.md
  - getting-started.md
  - Guides: [guides/carriers.md, guides/robots.md, guides/paper.md]
  - Models: [fleets.md, tasks.md, time.md, routing.md]
  - Privacy: [privacy.md, trades.md]
  - Execution: [execution.md, rolling.md, robots.md]
  - Services: [service.md, deployment.md]
  - Programming: [python.md, api.md, unified-planning.md]
  - Reference: [reference/commands.md, reference/python.md, reference/clauses.md, reference/metrics.md, glossary.md]
  - Design: [algorithms.md, architecture.md, benchmarks.md, bench-command.md]
  - Project: [contributing.md, changelog.md]
