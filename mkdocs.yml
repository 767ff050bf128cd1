site_name: thermoratchet
site_description: Simulate a Brownian heat engine, solve it exactly, and judge whether the two agree.
site_dir: build/manual
use_directory_urls: false  # so that the pages open from a folder, with no server
strict: true
hooks: [docs/hooks.py]
watch: [README.md]

validation:
  omitted_files: warn
  anchors: warn

theme:
  name: material
  font: false  # the manual loads nothing from the network
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: google
            docstring_section_style: list
            extensions: [docs/hooks.py:PlainDefaults]
            filters: ["!^_", "!^(inputs|records|summary|to_dict|to_frame)$"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

nav:
  - Start: README.md
  - Tutorials:
      - A validation run: docs/validation-run.md
      - A convention study: docs/convention-study.md
      - A colloid near a wall: docs/colloid.md
      - Paths, relaxation and first passage: docs/time.md
      - Classic results: docs/examples.md
      - Regenerating figures: docs/figures.md
      - Check your own integrator: docs/check-your-integrator.md
  - Guides:
      - docs/engines.md
      - docs/which-convention.md
      - docs/inertia.md
      - docs/optimisation.md
      - docs/sweeps.md
  - Background:
      - docs/theory.md
      - docs/method.md
      - Relaxation and first passage: docs/time-methods.md
      - Verdicts: docs/verdicts.md
      - docs/performance.md
      - docs/findings.md
  - Reference:
      - Commands: docs/reference.md
      - Python: docs/api.md
      - docs/formats.md
  - docs/contributing.md
