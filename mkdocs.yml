site_name: damrisk_nb
site_description: Dam and levee safety risk in Python and Jupyter
site_dir: build/site
use_directory_urls: false # so that the site opens from a folder, without a server
strict: true
validation:
  omitted_files: warn
  anchors: warn

theme:
  name: material
  font: false # the site loads nothing from the network
  features: [content.code.copy, navigation.sections]

hooks: [.ci/site_hooks.py]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true, block_syntax: [dollar], inline_syntax: [dollar] }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warnings: false } # a model's fields are its parameters, with no signature to match
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            show_labels: false

nav:
  - index.md
  - getting-started.md
  - Working on a dam: [workbench.md, widgets.md, screening.md, study-builder.md, event-trees.md, hill.md, elicitation.md, tables.md]
  - Deciding: [sensitivity.md, decisions.md, briefing.md, charts.md, publishing.md]
  - Teaching: [course.md]
  - Reference: [study-file.md, reference.md, reference-charts.md, reference-teams.md, reference-course.md]
  - Behind the numbers: [methods.md, verification.md, performance.md, architecture.md]
