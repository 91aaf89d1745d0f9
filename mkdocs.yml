site_name: pandalus
site_description: Bayesian surplus-production stock assessment, from a table of catches to a report
strict: true
use_directory_urls: false
exclude_docs: "*.py"
validation: {links: {anchors: warn, unrecognized_links: warn, absolute_links: warn}, nav: {omitted_files: warn}}

theme:
  name: material
  font: false  # the site loads nothing from elsewhere
  features: [navigation.sections, content.code.copy, search.highlight]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options: {show_root_heading: true, show_root_full_path: false, show_source: false, members_order: source}

markdown_extensions: [tables, pymdownx.superfences, {toc: {permalink: true}}]

nav:
  - Start here: [index.md, installing.md, tutorial.md, reading.md]
  - Guides: [guides.md, reference-points.md, seasons.md, grids.md, records.md, catches-alone.md, other-tools.md, advice.md, writing.md]
  - Reference: [data.md, config.md, workflow.md, evaluations.md, api.md, reference.md, glossary.md]
  - Evidence: [method.md, defaults.md, diagnostics.md, speed.md]
  - For developers: [development.md]
