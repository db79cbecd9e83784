site_name: magtense-cyl
site_dir: build/site
use_directory_urls: false  # so that the site can be read from disk
exclude_docs: hooks/
theme:
  name: readthedocs
  highlightjs: false  # it would load from another host

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

hooks:
  - docs/hooks/commands.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/hooks/public_api.py]
            filters: public
            docstring_section_style: list
            group_by_category: false
            merge_init_into_class: true
            show_root_heading: true
            show_source: false
            show_bases: false

nav:
  - index.md
  - Guide:
      - Fields: guide/fields.md
      - Any shape, and motion: guide/shapes.md
      - Iron: guide/iron.md
      - Forces: guide/forces.md
      - Maps, flux and field quality: guide/design.md
      - Large problems: guide/large-problems.md
      - Files: guide/files.md
      - From MagTense: guide/from-magtense.md
      - From Matlab: guide/from-matlab.md
      - Verification: guide/verification.md
  - Reference:
      - reference/api.md
      - reference/magtense-api.md
      - reference/matlab-api.md
      - Installing and platforms: reference/platforms.md
      - reference/commands.md
      - reference/conventions.md
      - reference/solids.md
      - reference/formats.md
      - reference/iron.md
      - reference/iteration.md
      - reference/magtense-differences.md
      - reference/matlab-differences.md
      - reference/performance.md
      - reference/verification.md
  - Internals:
      - internals/architecture.md
      - internals/method.md
      - internals/kernels.md
      - internals/revolution.md
      - internals/polyhedra.md
      - internals/iron.md
      - internals/iteration.md
      - internals/summation.md
      - internals/forces.md
      - internals/potentials.md
