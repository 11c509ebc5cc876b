project:
  type: website
  output-dir: _site
  render:
    - index.qmd
    - CONTRIBUTING.md
    - docs/*.md
    - nbs/*.ipynb
    - nbs/support/*.ipynb
  resources:
    - LICENSE
    - CITATION.cff

website:
  title: ssr_sr
  search: true
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1
    contents:
      - text: Home
        href: index.qmd
      - section: From data to an alarm
        contents:
          - nbs/00_why_ranks.ipynb
          - nbs/01_ranks.ipynb
          - nbs/02_ties.ipynb
          - nbs/03_scores.ipynb
          - nbs/04_reference_value.ipynb
          - nbs/05_recursions.ipynb
          - nbs/06_npsr.ipynb
      - section: False alarms and delays
        contents:
          - nbs/07_run_lengths.ipynb
          - nbs/08_markov_chain.ipynb
          - nbs/09_normal_theory.ipynb
          - nbs/10_calibration.ipynb
          - nbs/11_npsr_limits.ipynb
          - nbs/12_delays.ipynb
      - section: Charts on real data
        contents:
          - nbs/13_change_points.ipynb
          - nbs/14_charts.ipynb
          - nbs/15_application.ipynb
          - nbs/16_unknown_median.ipynb
          - nbs/17_scale.ipynb
          - nbs/18_assumptions.ipynb
          - nbs/19_real_data.ipynb
          - nbs/20_which_chart.ipynb
      - section: The paper, checked
        contents:
          - nbs/21_paper_tables.ipynb
          - nbs/22_comparisons.ipynb
          - nbs/23_errata.ipynb
      - section: Manual
        contents:
          - nbs/api.ipynb
          - docs/command-line.md
          - docs/files.md
          - docs/streams.md
          - docs/accuracy.md
          - docs/speed.md
          - docs/paper.md
          - docs/teaching.md
          - CONTRIBUTING.md
      - section: Support notebooks
        contents: nbs/support/*.ipynb

format:
  html:
    theme: cosmo
    toc: true
    code-overflow: wrap
    html-math-method: katex
