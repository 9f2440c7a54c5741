site_name: intlift
site_dir: build/site
# Plain .html links also work in a site that is opened from the disk.
use_directory_urls: false
theme:
  name: readthedocs
  navigation_depth: 2
extra_css: [site.css]
exclude_docs: tools/
hooks: [docs/tools/site.py]

strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - intlift: index.md
  - From start to finish:
      - tutorial.md
      - codec.md
      - sensor.md
  - Cores:
      - video.md
      - systems.md
      - channels.md
      - packets.md
      - tuning.md
      - ports.md
  - In a design:
      - packaging.md
      - ulx3s.md
      - icebreaker.md
      - microcontroller.md
  - Verification:
      - checks.md
      - proofs.md
      - testbenches.md
  - Look-up:
      - terms.md
      - command-line.md
      - python.md
      - conventions.md
      - formats.md
      - tables.md
      - reference-commands.md
      - reference-python.md
      - figures.md
      - wavelets.md
      - architecture.md
