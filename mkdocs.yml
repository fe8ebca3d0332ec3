site_name: polystrain
site_description: The elasticity of polycrystals as diffraction sees it
exclude_docs: scripts/
theme:
  name: readthedocs
  highlightjs: false
markdown_extensions:
  - tables
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: { warn_unknown_params: false, warn_missing_types: false }
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - app.md
  - Tutorials:
      - tutorials/laboratory.md
      - tutorials/beamline.md
      - tutorials/modeller.md
      - tutorials/in-situ.md
      - tutorials/recipes.md
  - Guide:
      - conventions.md
      - samples.md
      - notebooks.md
      - which-model.md
      - peaks.md
      - pole-figures.md
      - stress.md
      - geometry.md
      - constants.md
      - plasticity.md
      - hardening.md
      - full-field.md
      - theory.md
  - Reference:
      - commands.md
      - materials.md
      - formats/diffractometers.md
      - formats/scans.md
      - formats/pole-figures.md
      - formats/measurements.md
      - formats/nxstress.md
      - formats/curves.md
      - formats/stiffness.md
      - formats/textures.md
      - formats/sample.md
      - api.md
  - Project:
      - validation.md
      - performance.md
      - contributing.md
