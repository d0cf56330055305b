# Statements about high-income countries are tested on the six that the paper names, in
# every third year.
downloaded: 2012
quantities:
  M_pspline: {column: mode}
  M_gompertz: {column: mode}
  gompertz_a: {column: a, note: the level a of our Gompertz fit}

# Sections 1 and 3: the distribution of deaths, and how M is estimated
002:
  table: support-horiuchi2013-e0
  column: ex
  where: {year: 1845-1855}
  reduce: mean
  bound: lower
  note: "mean e0 in 1845-1855, in the named countries that have data"
003:
  table: support-horiuchi2013-e0
  column: ex
  where: {year: 1845-1855}
  reduce: mean
  bound: upper
  note: "mean e0 in 1845-1855, in the named countries that have data"
006 007:
  table: support-horiuchi2013-peaks
  column: peak_dx - infant_dx
  reduce: reaches
  note: the first year with as many deaths at the old-age peak as at age 0
008:
  table: support-horiuchi2013-countries
  where: {year: 1960-2009}
  column: peak_dx > infant_dx
  reduce: mean
  test: most
  note: share of years in which the old-age peak is the higher
010:
  table: support-horiuchi2013-cohorts
  column: period_peak > cohort_peak
  reduce: mean
  test: most
  note: "share of French cohorts of 1880-1905 whose heap, from age 60, is lower than
    that of the year in which they reached their mode"
015: {column: mode, reduce: rmse}
016:
  table: support-horiuchi2013-peaks
  column: kannisto
  reduce: rmse
  note: "the scatter (RMSE) of Kannisto's M about a straight line"
023:
  table: horiuchi2013-fig3
  column: last_age + 1
  note: the first age that our fit leaves out

# Sections 4.1 and 4.2: trends
024:
  where: {age: 0}
  test: "> 0"
  all:
    - {column: median - e0, note: median minus e0}
    - {column: mode - median, note: M minus the median}
025: {not checkable: quoted, note: Cheung et al. (2008).}
030:
  where: {year: 1920-1940}
  reduce: slope
  test: flat age
  note: "slope of M in 1920-1940, the first two thirds of the span"
033: {where: {year: 2009}}
034: {reduce: min, bound: lower}
035:
  reduce: change
  test: "> 0"
  all: &behind_the_mode
    - {column: mode - e55, note: gain in M minus that in e55}
    - {column: mode - e65, note: gain in M minus that in e65}
    - {column: mode - e75, note: gain in M minus that in e75}
036 042:
  reduce: change
  test: "> 0"
  all:
    - {column: e55 - e65, note: gain in e55 minus that in e65}
    - {column: e65 - e75, note: gain in e65 minus that in e75}
039:
  column: mode
  note: "the peak of the simulated density, found by search; the simulation is set to
    start here"
040: {column: mode, note: "the peak of the simulated density, found by search"}
041: {reduce: change, test: "> 0", all: *behind_the_mode}
043:
  table: support-horiuchi2013-countries
  where: {year: recent years}
  column: abs(mode_above_55 - mode_above_65) + abs(mode_above_55 - mode_above_75)
  reduce: max
  test: same age
  note: largest disagreement between the three modes in 2000-2009

# Section 4.3: the gender gap
046:
  column: (gap_e0 > gap_mode) & (gap_mode > gap_e65)
  reduce: mean
  test: most
  note: share of years in that order
048:
  column: gap_e0
  reduce: slope
  all:
    - {where: {year: 1920-1992}, test: "> 0", note: slope of the gap to 1992}
    - {where: {year: 1992-2009}, test: "< 0", note: slope of the gap from 1992}

# Section 5: the laws
067 068 069 070:
  where: {age: 0}
071 072: {column: mode_pspline, where: {age: 0}, note: M by P-spline}
073:
  column: mode_pspline - mode
  note: M by P-spline minus M of our Gompertz fit
  where: {age: 0}
075 076: {column: mx, where: {age: 0}, note: the death rate at age 0}
079:
  table: support-horiuchi2013-makeham
  column: senescent_mode - mode
  note: "the senescent mode minus M, in three laws fitted to Swedish women"
  all: [{test: "> 0"}, {test: near age}]
080:
  table: support-horiuchi2013-makeham
  where: {model: logistic}
  column: mode
  note: our own Poisson fit
081:
  table: support-horiuchi2013-makeham
  where: {model: logistic}
  column: senescent_mode
  note: our own Poisson fit
082:
  table: support-horiuchi2013-makeham
  where: {model: logistic}
  column: 100 - constant
  note: our own Poisson fit
083:
  table: support-horiuchi2013-makeham
  where: {model: logistic}
  column: constant
  note: our own Poisson fit

# Appendix A: M and old-age mortality
086: {where: {young_from: 1970, age: 0}}
087:
  column: e0
  where: {young_from: 1950, age: 0}
088: {column: e0, where: {young_from: 2000, age: 0}}
089:
  column: scaled
  where: {age: from 40, young_from: any}
  reduce: peak
  note: the age with most deaths in each of the three tables
093:
  table: support-horiuchi2013-countries
  column: lar_lower_quartile
  reduce: mean
  bound: lower
  note: "lower quartile of the ageing rate at ages 40-95, mean over 1952-2009"
094:
  table: support-horiuchi2013-countries
  column: lar_upper_quartile
  reduce: mean
  bound: upper
  note: "upper quartile of the ageing rate at ages 40-95, mean over 1952-2009"
095:
  table: support-horiuchi2013-countries
  column: lar_slope_max
  reduce: mean
  bound: upper
  note: "largest slope of the P-spline's ageing rate at ages 40-95, mean over 1952-2009;
    the earlier studies smoothed in their own ways"
096:
  table: support-horiuchi2013-derivatives
  where: {equation: A.2}
  column: error
  reduce: max
  test: exact
  note: largest relative error in a Siler model
097:
  table: support-horiuchi2013-derivatives
  where: {equation: A.4}
  column: error
  test: exact
  note: "relative error at the peak of a Siler density, found by search"
098: {not checkable: quoted, note: Kannisto (1996).}
100:
  column: hazard - lar
  reduce: crossing
  note: the age from which the hazard stays above the ageing rate

# Appendix C: a shift
103:
  table: support-horiuchi2013-shift
  column: expectancy_error
  reduce: max
  test: exact
  note: "largest relative error, with the subscript x + y read as x + u (see the
    errata)"
104:
  table: support-horiuchi2013-shift
  column: mode_error
  reduce: max
  test: exact
  note: "relative error of the gain in M, found by search"
105:
  table: support-horiuchi2013-shift
  column: gain / u
  reduce: max
  test: "< 1"
  note: largest gain in e(x) as a share of the shift
106:
  table: support-horiuchi2013-shift
  column: -gain
  reduce: rising
  test: throughout
  note: "share of the steps in starting age, from 0 to 100, at which the gain falls, for
    two hazards that rise at every age"

# Sections 5, D and E: each formula against the classical hazard, integrated and
# searched numerically
062:
  table: &formulas support-horiuchi2013-formulas
  where: {equation: "4"}
  column: error
  reduce: max
  test: exact
  note: &error largest relative error against the numerical value
063:
  table: *formulas
  where: {equation: "5"}
  column: error
  reduce: max
  test: exact
  note: "largest relative error, with the denominator that our copy of equation 5 lacks
    (see the errata)"
064:
  table: *formulas
  where: {equation: "6"}
  column: error
  reduce: max
  test: exact
  note: *error
078:
  table: *formulas
  where: {equation: "reference"}
  column: error
  reduce: max
  test: exact
  note: *error
107:
  table: *formulas
  where: {equation: "D.1"}
  column: error
  reduce: max
  test: exact
  note: *error
108:
  table: *formulas
  where: {equation: "D.2"}
  column: error
  reduce: max
  test: exact
  note: *error
109:
  table: *formulas
  where: {equation: "D.3"}
  column: error
  reduce: max
  test: exact
  note: *error
110:
  table: *formulas
  where: {equation: "level"}
  column: error
  reduce: max
  test: exact
  note: *error
112:
  table: *formulas
  where: {equation: "E.1"}
  column: error
  reduce: max
  test: exact
  note: *error
113:
  table: *formulas
  where: {equation: "E.2"}
  column: error
  reduce: max
  test: exact
  note: *error
116:
  table: *formulas
  where: {equation: "E.6"}
  column: error
  reduce: max
  test: exact
  note: *error
117:
  table: *formulas
  where: {equation: "E.7"}
  column: error
  reduce: max
  test: exact
  note: *error
118:
  table: *formulas
  where: {equation: "E.8"}
  column: error
  reduce: max
  test: exact
  note: *error
121:
  table: *formulas
  where: {equation: "E.11"}
  column: error
  reduce: max
  test: exact
  note: *error
126:
  table: *formulas
  where: {equation: "E.12"}
  column: error
  reduce: max
  test: exact
  note: *error
127:
  table: *formulas
  where: {equation: "E.13"}
  column: error
  reduce: max
  test: exact
  note: *error
128:
  table: *formulas
  where: {equation: "E.14"}
  column: error
  reduce: max
  test: exact
  note: *error
129:
  table: *formulas
  where: {equation: "E.15"}
  column: error
  reduce: max
  test: exact
  note: *error
130:
  table: *formulas
  where: {equation: "E.16"}
  column: error
  reduce: max
  test: exact
  note: *error
114:
  table: *formulas
  where: {equation: E.3}
  all:
    - {column: error, reduce: max, test: exact, note: *error}
    - column: numerical * exp(1)
      where: {age: 70, b: any}
      test: about equal
      note: "ratio of l(M) to 1/e, for the usual range of b"
115:
  table: *formulas
  where: {equation: E.4}
  all:
    - {column: error, reduce: max, test: exact, note: *error}
    - column: numerical * exp(1) / b
      where: {age: 70, b: any}
      test: about equal
      note: "ratio of d(M) to b/e, for the usual range of b"
111:
  not checkable: untestable
  note: "It is said of a law that fits from age 30, and the paper gives no standard of
    fit."
124:
  table: *formulas
  where: {equation: E.10, g: 1, age: 70}
  column: 100 * numerical
  reduce: min
  note: "logistic d(M) at b = 0.10, with g = 1"
125:
  table: *formulas
  where: {equation: E.10, g: 1, age: 70}
  column: 100 * numerical
  reduce: max
  note: "logistic d(M) at b = 0.14, with g = 1"

computed from:
  "073": "072"

discarded:
  - Japan's lead in 1978-1982 only

trials:
  women only:
    cause: unstated choice
    tried: women alone, where the paper names no sex
    found: by search
    claims: 026 027 044 045
    change: {sex: female}
  single years:
    cause: our method
    tried: the widest gap of any single year since the war
    claims: 047 049 050
    change: {window: 1}
  first lead:
    cause: unstated choice
    tried: the first year in which Japan is ahead
    claims: 055-057
    change: {first: yes}
  yearly lead:
    cause: our method
    tried: the lead of each single year, in place of its five-year average
    claims: 055-058
    change: {window: 1}
  least squares:
    cause: unstated choice
    tried: least squares on the log rates
    found: by search, as the best of four ways to fit
    best_of: 4
    claims: 067-070 073
    change:
      table: support-horiuchi2013-gompertz
      where: {age: any, method: "least squares, midpoint"}
  plain blend:
    cause: unstated choice
    tried: a blend of the rates, not of their logarithms
    claims: 087 088
    change: {table: support-horiuchi2013-plain}
  median slope:
    cause: loose wording
    tried: the median slope, if the bound is meant for most ages
    claims: 095
    change: {column: lar_slope_median}
  from 55:
    cause: loose wording
    tried: only the starting ages from 55
    found: by search
    claims: 106
    change: {where: {age: from 55}}
  own formulas:
    cause: loose wording
    tried: the paper's own exact formulas, in place of their rounding to 1/e
    shown_by: a closed form
    claims: 119 120 133
    change: {exact: yes}
