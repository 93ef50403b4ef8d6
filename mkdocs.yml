site_name: wavebound
site_description: Proved optima, published heuristics and measured ratios for wavelength routing

# The site needs no network, and only its search needs a server.
use_directory_urls: false
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.sections, navigation.footer, toc.follow]
extra_css: [site.css]

# The hooks add README.md and CONTRIBUTING.md as pages, and turn mathematics into MathML.
hooks: [tools/site_hooks.py]

nav:
  - Home: index.md
  - tutorial.md
  - Problems:
      - Overview: problems.md
      - problems/pls.md
      - problems/slr.md
      - problems/coloring.md
      - problems/fibers.md
      - problems/rwa.md
      - problems/rsa.md
      - problems/max-throughput.md
  - Guides:
      - api.md
      - studies.md
      - solvers.md
      - hunt.md
      - certificates.md
      - outside-checkers.md
      - extending.md
  - Reference:
      - glossary.md
      - methods.md
      - commands.md
      - formats.md
      - reference.md
  - Results:
      - performance.md
      - papers.md
  - Project:
      - upgrading.md
      - contributing.md

not_in_nav: /checkout/

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - admonition
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex: { generic: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            docstring_options: { returns_multiple_items: false, returns_named_value: false }
            docstring_section_style: list
            extensions: [tools/docstring_examples.py]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
