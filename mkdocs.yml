site_name: fracopt
theme:
  name: mkdocs
  highlightjs: false
nav: [index.md, methods.md, combinatorial.md, experiment.md, files.md, plugins.md, reference.md, benchmarks.md]
