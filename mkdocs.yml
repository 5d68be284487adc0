site_name: beamsmith
site_dir: build/site
strict: true
use_directory_urls: false
validation: { omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn }
exclude_docs: generate/
hooks: [docs/generate/hooks.py]

# This theme bundles its fonts. Its highlighter would come from the network, so Pygments does that.
theme: { name: readthedocs, highlightjs: false, navigation_depth: 2 }
extra_css: [site.css, pygments.css]
markdown_extensions:
  - attr_list
  - codehilite: { guess_lang: false }
  - toc: { permalink: true }

nav:
  - Overview: index.md
  - glossary.md
  - Phased arrays:
      - phased-arrays.md
      - recipes/radar-panel.md
      - recipes/base-station-column.md
      - recipes/satellite-terminal.md
      - recipes/shaped-beams.md
      - recipes/sparse-array.md
      - tolerance.md
  - Wire antennas: [recipes/tune-a-quad.md, wires.md, formats.md]
  - Simulator data: [patterns.md, export.md]
  - Optimisation research: [searches.md, tradeoff.md, studies.md, long-runs.md]
  - For everyone:
      [spec.md, figures.md, methods.md, commands.md, api.md, explorer.md, reports.md, limits.md]
  - Reference:
      - reference/keys.md
      - reference/figures.md
      - reference/flags.md
      - reference/python.md
      - reference/wires.md
      - reference/settings.md
      - reference/sizes.md
  - The project: [benchmark.md, building.md, architecture.md]
