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
      - Check your own integrator: docs/check-your-integrator.md
      - Classic results: docs/examples.md
  - How to:
      - Describe an engine: docs/engines.md
      - Choose a convention: docs/which-convention.md
      - Find the heat, and add a mass: docs/inertia.md
      - Optimise: docs/optimisation.md
      - Sweep: docs/sweeps.md
      - Regenerate the figures: docs/figures.md
      - Upgrade from 0.1: docs/upgrading.md
      - Contribute: docs/contributing.md
  - Theory:
      - The model and its exact solution: docs/theory.md
      - The simulator: docs/method.md
      - Relaxation and first passage: docs/time-methods.md
      - What a verdict means: docs/verdicts.md
      - The accuracy of check: docs/check-accuracy.md
      - What holds in the paper: docs/findings.md
  - Reference:
      - Commands: docs/reference.md
      - Python: docs/api.md
      - Stored results: docs/formats.md
      - Performance: docs/performance.md
