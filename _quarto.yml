project:
  type: website
  output-dir: _site
  render:
    - index.qmd
    - CONTRIBUTING.md
    - docs/*.md
    - nbs/*.ipynb
    - nbs/support/**/*.ipynb
  resources:
    - docs/slag.png
    - docs/site.js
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
      - text: "0. Why ranks?"
        href: nbs/00_why_ranks.ipynb
      - section: "I. The paper's method"
        contents:
          - text: "1. Signs and sequential ranks"
            href: nbs/01_ranks.ipynb
          - text: "2. Ties"
            href: nbs/02_ties.ipynb
          - text: "3. Scores"
            href: nbs/03_scores.ipynb
          - text: "4. The reference value"
            href: nbs/04_reference_value.ipynb
          - text: "5. Two recursions"
            href: nbs/05_recursions.ipynb
          - text: "6. The NPSR chart"
            href: nbs/06_npsr.ipynb
          - text: "7. Run lengths"
            href: nbs/07_run_lengths.ipynb
          - text: "8. Run lengths without simulation"
            href: nbs/08_markov_chain.ipynb
          - text: "9. The normal-theory charts"
            href: nbs/09_normal_theory.ipynb
          - text: "10. Calibration"
            href: nbs/10_calibration.ipynb
          - text: "11. Limits for the NPSR"
            href: nbs/11_npsr_limits.ipynb
          - text: "12. Delays"
            href: nbs/12_delays.ipynb
          - text: "13. When did it change?"
            href: nbs/13_change_points.ipynb
          - text: "14. Charts"
            href: nbs/14_charts.ipynb
          - text: "15. Two laboratories"
            href: nbs/15_application.ipynb
      - section: "II. Real streams"
        contents:
          - text: "16. No known median"
            href: nbs/16_unknown_median.ipynb
          - text: "17. Changes of scale"
            href: nbs/17_scale.ipynb
          - text: "18. A shift of any size"
            href: nbs/18_mixture.ipynb
          - text: "19. Seasons"
            href: nbs/19_seasons.ipynb
          - text: "20. Streams with memory"
            href: nbs/20_autocorrelation.ipynb
          - text: "21. Hindsight"
            href: nbs/21_hindsight.ipynb
      - section: "III. Choosing and practice"
        contents:
          - text: "22. Checking the assumptions"
            href: nbs/22_assumptions.ipynb
          - text: "23. Real data"
            href: nbs/23_real_data.ipynb
          - text: "24. Which chart for my data?"
            href: nbs/24_which_chart.ipynb
      - section: "Appendix. The paper, reproduced"
        contents:
          - text: "25. The paper's tables"
            href: nbs/25_paper_tables.ipynb
          - text: "26. The three charts compared"
            href: nbs/26_comparisons.ipynb
          - text: "27. Errata"
            href: nbs/27_errata.ipynb
      - nbs/notation.ipynb
      - nbs/bibliography.ipynb
      - section: Manual
        contents:
          - nbs/api.ipynb
          - docs/results.md
          - docs/charts.md
          - docs/command-line.md
          - docs/jobs.md
          - docs/ci.md
          - docs/files.md
          - docs/streams.md
          - docs/accuracy.md
          - docs/speed.md
          - docs/paper.md
          - docs/teaching.md
          - CONTRIBUTING.md
      - section: Support notebooks
        contents:
          - nbs/support/init.ipynb
          - nbs/support/datasets.ipynb
          - section: base
            contents: nbs/support/base/**/*.ipynb
          - section: method
            contents: nbs/support/method/**/*.ipynb
          - section: files
            contents: nbs/support/files/**/*.ipynb
          - section: design
            contents: nbs/support/design/**/*.ipynb
          - section: hindsight
            contents: nbs/support/hindsight/**/*.ipynb
          - section: explain
            contents: nbs/support/explain/**/*.ipynb
          - section: charts
            contents: nbs/support/charts/**/*.ipynb
          - section: checks
            contents: nbs/support/checks/**/*.ipynb
          - section: jobs
            contents: nbs/support/jobs/**/*.ipynb
          - section: course
            contents: nbs/support/course/**/*.ipynb
          - section: paper
            contents: nbs/support/paper/**/*.ipynb
          - section: cli
            contents: nbs/support/cli/**/*.ipynb
          - section: legacy
            contents: nbs/support/legacy/**/*.ipynb

format:
  html:
    theme: cosmo
    toc: true
    code-overflow: wrap
    css: docs/site.css
