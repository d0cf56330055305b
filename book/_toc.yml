format: jb-book
root: index
parts:
  - caption: Start here
    chapters:
      - file: manual/browser
      - file: manual/install
      - file: manual/quick-start
      - file: manual/your-data
      - file: manual/records
      - file: manual/districts
      - file: manual/after-the-mode
      - file: manual/curves
      - file: manual/causes
      - file: manual/check
      - file: gallery
  - caption: Horiuchi et al. (2013)
    chapters:
      - file: horiuchi2013/index
        title: About the paper
      - file: horiuchi2013/measures
      - file: horiuchi2013/gender-gap
      - file: horiuchi2013/crossover
      - file: horiuchi2013/mathematics
      - file: horiuchi2013/laws
  - caption: Canudas-Romo (2008)
    chapters:
      - file: canudas2008/index
        title: About the paper
      - file: canudas2008/gompertz
      - file: canudas2008/siler
      - file: canudas2008/countries
  - caption: Ouellette and Bourbeau (2011)
    chapters:
      - file: ouellette2011/index
        title: About the paper
      - file: ouellette2011/psplines
      - file: ouellette2011/densities
      - file: ouellette2011/compression
  - caption: Ouellette and Bourbeau (2011), surfaces
    chapters:
      - file: ouellette2011surfaces/index
        title: About the paper
      - file: ouellette2011surfaces/smoothing
      - file: ouellette2011surfaces/countries
  - caption: Vazquez-Castillo et al. (2024)
    chapters:
      - file: vazquez2024/index
        title: About the paper
      - file: vazquez2024/derivatives
      - file: vazquez2024/comparison
  - caption: The referee's report
    chapters:
      - file: replication/findings
      - file: replication/ledger
      - file: replication/errata
      - file: replication/rules
      - file: replication/alternatives
      - file: replication/sensitivity
      - file: replication/statement
  - caption: A course
    chapters:
      - file: course/index
      - file: course/life-table
      - file: course/raw-mode
      - file: course/psplines
      - file: course/laws
      - file: course/compression-or-shift
      - file: course/surfaces
      - file: course/comparing
      - file: course/glossary
      - file: course/instructors
  - caption: Beyond the papers
    chapters:
      - file: beyond/index
      - file: beyond/findings
      - file: beyond/comparisons
      - file: beyond/atlas
      - file: beyond/estimators
      - file: beyond/shift
      - file: beyond/cohorts
      - file: beyond/forecast
      - file: beyond/coverage
  - caption: Reference
    chapters:
      - file: manual/building
      - file: manual/commands
      - file: manual/methods
      - file: manual/api
      - file: manual/speed
      - file: manual/architecture
      - file: manual/contributing
      - file: manual/new-method
      - file: manual/equations
      - file: references
