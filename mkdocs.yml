site_name: fracopt
theme:
  name: mkdocs
  highlightjs: false
  navigation_depth: 3
nav:
  - index.md
  - choosing.md
  - Jobs:
      - levelised-cost.md
      - backtest.md
      - power-control.md
      - assortment.md
  - Guide:
      - ratios.md
      - problems.md
      - what-if.md
      - proven.md
      - proofs.md
      - sums.md
      - methods.md
      - solvers.md
      - files.md
      - modelling-layers.md
      - quotients.md
      - combinatorial.md
      - dea.md
      - recipes.md
      - experiment.md
      - glossary.md
      - bibliography.md
  - Development:
      - plugins.md
      - architecture.md
      - benchmarks.md
  - reference.md
exclude_docs: |
  *.py
  __pycache__/
extra_css:
  - manual.css
hooks:
  - docs/mathml.py
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight: {noclasses: true, pygments_style: friendly}
  - pymdownx.superfences
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            docstring_section_style: list
            filters: ["!^_", "!^test_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_attribute_values: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
