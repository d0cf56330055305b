# Ouellette and Bourbeau (2011), Demographic Research.
downloaded: 2011
quantities:
  M_pspline: {column: mode}

# Abstract and background
001:
  reduce: slope
  all:
    - where: {year: from early 1990s}
      test: flat spread
      note: "slope of SD(M+), in years per year"
    - table: ouellette2011-fig4
      column: mode
      where: {year: early 1990s to early 2000s}
      test: "> 0"
      note: slope of M
002:
  reduce: slope
  where: {year: from early 2000s}
  all:
    - {test: flat spread, note: "slope of SD(M+), in years per year"}
    - {table: ouellette2011-fig4, column: mode, test: "> 0", note: slope of M}
003:
  table: support-ouellette2011-identities
  basis: model
  where: {check: cut below the mode}
  column: abs(left / right - 1)
  test: exact
  note: relative change in M when the hazard below it is halved
006: {not checkable: quoted, note: Thatcher et al. (2010).}

# The Japanese illustration
010:
  table: support-ouellette2011-selected
  where: {year: from 1950}
  reduce: rising
  test: throughout
  note: share of steps between plotted years in which M rises
117:
  table: support-ouellette2011-selected
  column: overlap
  reduce: min
  test: about equal
  note: lowest share of deaths that the density and the life table place at the same age

# The modal age at death
012: {reduce: change, test: well above, note: last M minus first M}
018: {reduce: max, test: "< 90", note: highest M}
019:
  all:
    - {reduce: mean}
    - {reduce: slope, test: flat age, note: "slope of M, in years per year"}
020 025-027 032 033 038-040 046 047: {}
021:
  all:
    - {reduce: r2, test: linear, note: R² of a straight line through M}
    - where: {year: latest years}
      reduce: slope
      test: "> 0"
      note: slope of M in the last five years
037: {reduce: mean}
043: {reduce: slope, test: "< 0", note: "slope of M, in years per year"}
044: {reduce: change, test: "< 0", note: change in M}

# The spread above the mode
049: {reduce: change, test: "< 0", note: last SD(M+) minus first}
050 052 055-058 064 065 069 074 080 081 085 087 088: {}
051 066 073 077-079 083: {reduce: mean}
053 067 070 075:
  reduce: slope
  test: flat spread
  note: "slope of SD(M+), in years per year"
061:
  all:
    - {reduce: mean}
    - {reduce: slope, test: flat spread, note: slope of SD(M+)}
062: {where: {year: [2001-2002, 2004-2009]}, reduce: min, bound: lower}
063: {reduce: max, bound: upper}
068: {reduce: slope, test: "< 0", note: "slope of SD(M+), in years per year"}
072: {reduce: max, note: "highest value of the 1950s, where the decline starts"}
084:
  all:
    - {}
    - {where: {year: any}, reduce: peak, test: in 1974, note: year of the highest value}
086: {reduce: rising, test: throughout, note: share of yearly steps that are rises}

# Discussion
094:
  reduce: slope
  all:
    - {test: "< 0", note: slope of SD(M+) in the last ten years}
    - table: ouellette2011-fig4
      column: mode
      test: "> 0"
      note: slope of M in the last ten years
097:
  table: support-ouellette2011-identities
  where: {check: density at the mode}
  column: abs(left / right - 1)
  test: exact
  note: relative error of S(M) mu(M) against the numerical slope of survival
  basis: model
100-102:
  not checkable: quoted
  note: "The published article of Canudas-Romo (2008), which differs from the working
    paper."
103-106: {not checkable: quoted, note: "Brown et al., on data by education."}
109:
  table: ouellette2011-fig4
  where: {year: latest}
  column: mode - 85
  test: well above
  note: latest M minus Fries's 85
110:
  table: ouellette2011-fig5
  where: {year: latest}
  column: sd_above_mode / 4
  test: much larger
  note: latest SD(M+) over Fries's 4

computed from:
  "001": "053"
  "002": "070"

discarded:
  - AIC in place of BIC
  - a last age of 104
  - the tail, with the ten-deaths rule
  - the tail, without the ten-deaths rule

trials:
  # The paper names no top age. The exhibits stop by the ten-deaths rule of Horiuchi et
  # al. (2013).
  all ages:
    cause: unstated choice
    tried: a fit to every age with exposure
    patch:
      table: support-ouellette2011-all-ages
      into: [ouellette2011-fig4, ouellette2011-fig5]
  end years:
    cause: unstated choice
    tried: the gain between the end years, not a fitted line
    claims: 015 022-024 031
    change: {ends: yes}
  every year:
    cause: unstated choice
    tried: every year from 1947 to 2009
    claims: 008 009
    change: {table: support-ouellette2011-estimates}
  mean count:
    cause: unstated choice
    tried: an R² against the mean count, not the mean rate
    patch: {table: support-alternatives-fit, into: [support-ouellette2011-selected]}
  from 1947:
    cause: loose wording
    tried: the years from 1947, where the series starts
    found: by search
    claims: 072
    change: {where: {year: 1947-1959}}
  any age:
    cause: our method
    tried: a count of every age within 5%, peak or not
    found: by search
    claims: "005"
    change: {any_age: yes}
  a half:
    cause: loose wording
    tried: a half, as the paper's own spans imply
    shown_by: the paper itself
    claims: "059"
    change: {one_in: 2}
  too many survivors:
    cause: possible data revision
    tried: 5% too many Americans aged 85 and over at the end of 2007
    found: by tuning to the men's printed M of 2006
    best_of: 4
    patch:
      table: support-alternatives-usa
      where: {method: pspline, excess: 5}
      into: [ouellette2011-fig4, ouellette2011-fig5]
