site_name: fracopt
theme:
  name: mkdocs
  highlightjs: false
nav: [index.md, methods.md, modelling-layers.md, combinatorial.md, dea.md, experiment.md, files.md, plugins.md, reference.md, benchmarks.md]
