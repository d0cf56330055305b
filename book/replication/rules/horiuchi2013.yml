# Statements about high-income countries are tested on the six that the paper names, in every third year.
quantities:
  M_pspline: {column: mode}
  sex_gap_M_pspline: {column: mode}
  M_gompertz: {column: mode}
  gompertz_a: {column: a}

# Sections 1 and 3: the distribution of deaths, and how M is estimated
001: {column: mode, reduce: range, each: [], test: exact, note: "range of M, in years, over three life tables that differ below age 75", basis: data}
002: {table: support-horiuchi2013-e0, column: ex, where: {year: 1845-1855}, reduce: mean, bound: lower, note: "mean e0 in 1845-1855, in the named countries that have data"}
003: {table: support-horiuchi2013-e0, column: ex, where: {year: 1845-1855}, reduce: mean, bound: upper, note: "mean e0 in 1845-1855, in the named countries that have data"}
004: {table: support-horiuchi2013-e0, column: ex, where: {year: 2000-2009}, reduce: mean, across: mean, note: mean e0 of the six named countries in 2000-2009}
005: {function: two_peaks, test: much larger, note: "the lower of the two peaks, over the most deaths at any age from 1 to 40"}
006 007: {table: support-horiuchi2013-peaks, column: peak_dx - infant_dx, reduce: reaches 0}
008:
  table: support-horiuchi2013-countries
  where: {year: 1960-2009}
  column: peak_dx > infant_dx
  reduce: share
  test: most
  note: share of years in which the old-age peak is the higher
009:
  all:
    - {column: dx, where: {age: 10}, over: {age: 0}, test: much smaller, note: deaths at age 10 over those at age 0}
    - {function: plain_over_peak, test: much smaller, note: "the most deaths at any age from 10 to 40, over the old-age peak"}
    - {function: adult_skewness, test: "< 0", note: skewness of the ages at death from 40 on}
010:
  table: support-horiuchi2013-cohorts
  column: period_peak > cohort_peak
  reduce: share
  test: most
  note: "share of French cohorts of 1880-1905 whose heap, from age 60, is lower than that of the year in which they reached their mode"
011:
  table: support-horiuchi2013-peaks
  column: local_peaks
  reduce: share > 1
  test: often
  all:
    - {where: {year: 1920-1949}, note: "share of the years 1920-1949 with several local peaks within ten years of the mode"}
    - {where: {year: recent decades}, note: the same share in 1980-2009}
014: {function: top_age_effect, test: same age, note: "largest change in French M, 1920-2009, when all ages replace the ten-deaths rule"}
015: {column: mode, reduce: rmse}
016: {table: support-horiuchi2013-peaks, column: kannisto, reduce: rmse}
023: {table: horiuchi2013-fig3, column: last_age + 1}

# Sections 4.1 and 4.2: trends
024:
  where: {age: 0}
  test: "> 0"
  all:
    - {column: median - e0, note: median minus e0}
    - {column: mode - median, note: M minus the median}
025: {not checkable: quoted, note: Cheung et al. (2008).}
026: {table: support-horiuchi2013-countries, column: mode - e0, reduce: mean, across: mean, note: "mean of M - e0 in the six named countries, 1982-2009"}
027:
  table: support-horiuchi2013-countries
  column: median - (mode + e0) / 2
  reduce: mean
  across: most
  test: near age
  note: "mean distance of the median from the midpoint of M and e0, 1982-2009"
028:
  all:
    - {where: {year: 1950-2009}, reduce: change, test: "> 0", note: gain in e0 from 1950 to 2009}
    - {function: slowdown, with: {column: e0}, test: "> 1", note: yearly gain before 1950 over that after}
029:
  all:
    - {where: {year: 1950-2009}, reduce: change, test: "> 0", note: gain in the median from 1950 to 2009}
    - {function: slowdown, with: {column: median}, test: "> 1", note: yearly gain before 1950 over that after}
030: {where: {year: 1920-1940}, reduce: slope, test: flat age, note: "slope of M in 1920-1940, the first two thirds of the span"}
031: {function: start_of_rise, test: in 1925-1975, note: year of the bend in the best two-piece line through M}
032:
  all:
    - {column: mode, reduce: r2, test: linear, note: R² of a line through M}
    - {column: median, reduce: r2, test: linear, note: R² of a line through the median}
    - {column: e0, reduce: r2, test: linear, note: R² of a line through e0}
    - {function: slope_ratio, test: about equal, note: the steepest of the three slopes over the flattest}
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
039: {column: mode, note: "the peak of the simulated density, found by search; the simulation is set to start here"}
040: {column: mode, note: "the peak of the simulated density, found by search"}
041: {reduce: change, test: "> 0", all: *behind_the_mode}
043:
  table: support-horiuchi2013-countries
  where: {year: recent years}
  column: abs(mode_above_55 - mode_above_65) + abs(mode_above_55 - mode_above_75)
  reduce: max
  test: same age
  note: largest disagreement between the three modes in 2000-2009
044: {table: support-horiuchi2013-countries, reduce: mean, across: mean, note: "mean hazard at M in the six named countries, 1952-2009"}
045:
  table: support-horiuchi2013-countries
  column: age_at_hazard_30 - age_at_hazard_05
  reduce: slope
  across: most
  test: "< 0"
  note: "slope of the distance between the ages at which the hazard reaches 0.05 and 0.3, 1952-2009"

# Section 4.3: the gender gap
046: {column: (e0 > mode) & (mode > e65), reduce: share, test: most, note: share of years in that order}
047: {column: e0, where: {year: from 1946}, reduce: peak, note: "year of the widest gap, the war's spike aside"}
048:
  column: e0
  reduce: slope
  all:
    - {where: {year: 1920-1992}, test: "> 0", note: slope of the gap to 1992}
    - {where: {year: 1992-2009}, test: "< 0", note: slope of the gap from 1992}
049:
  reduce: peak
  test: in early 1970s
  note: year of the widest gap
  evidence: {cause: unstated choice, function: averaged_peak, note: reading the turn from a five-year average}
050:
  all:
    - {column: e65, reduce: peak, note: year of the widest gap}
    - {function: fall_from_peak, with: {of: e65, against: mode}, test: much smaller, note: "its fall from the peak to 2009, over that of the gap in M"}
051:
  function: fall_from_peak
  test: "> 1"
  all:
    - {with: {of: mode, against: e0}, note: "fall of the gap in M from its peak to 2009, over that in e0"}
    - {with: {of: mode, against: e65}, note: the same over that in e65}
052: {where: {sex: female, age: 80}, minus: {sex: male}, reduce: change, test: "< 0", note: change in the distance between the two peaks}

# Section 4.4: Japan and France
053:
  minus: {population: FRACNP}
  test: "< 0"
  all: &three_gaps
    - {column: mode, note: Japan minus France in M}
    - {column: e0, note: in e0}
    - {column: e65, note: in e65}
054: {minus: {population: FRACNP}, test: "> 0", all: *three_gaps}
055:
  column: e0
  minus: {population: FRACNP}
  reduce: crossing
  note: the year from which Japan stays ahead
  evidence: &first_lead {cause: unstated choice, reduce: reaches 0, note: the first year in which Japan is ahead}
056: {column: mode, minus: {population: FRACNP}, reduce: crossing, note: the year from which Japan stays ahead, evidence: *first_lead}
057: {column: e65, minus: {population: FRACNP}, reduce: crossing, note: the year from which Japan stays ahead, evidence: *first_lead}
058:
  minus: {population: FRACNP}
  test: throughout
  all:
    - {column: e0, reduce: share > 0, note: share of years with Japan ahead in e0}
    - {column: mode, reduce: share < 0, note: share with France ahead in M}
    - {column: e65, reduce: share < 0, note: share with France ahead in e65}
  evidence: {cause: unstated choice, where: {year: 1977-1982}, note: "leaving out the years within two of the approximate ends"}
059:
  test: throughout
  all:
    - {column: mx, over: {population: FRACNP}, reduce: share > 1, note: share of the ages 0-100 with Japan higher in 1950}
    - {table: support-horiuchi2013-lower, where: {year: 1950-1974}, column: 1 - share_lower, reduce: mean, note: the same share over 1950-1974}
060: {function: crossover_age, note: the age that best parts the ages where Japan is lower from those where it is higher}
061:
  test: nearly all
  all:
    - {column: mx, over: {population: FRACNP}, reduce: share < 1, note: share of the ages 0-100 with Japan lower in 2009}
    - {table: support-horiuchi2013-lower, where: {year: 1986-2009}, column: share_lower, reduce: mean, note: the same share over 1986-2009}

# Section 5: the laws
067 068 069 070:
  where: {age: 0}
  evidence:
    cause: unstated choice
    table: support-horiuchi2013-gompertz
    where: {age: any, method: "least squares, midpoint"}
    note: least squares on the log rates
071 072: {column: mode_pspline, where: {age: 0}}
073:
  column: mode_pspline - mode
  where: {age: 0}
  evidence:
    cause: unstated choice
    table: support-horiuchi2013-gompertz
    where: {age: any, method: "least squares, midpoint"}
    note: least squares on the log rates
074:
  function: curvature
  all:
    - {with: {ages: 60-80}, test: "> 0", note: second derivative of a parabola through the log rates at ages 60-80}
    - {with: {ages: 80-100}, test: "< 0", note: the same at ages 80-100}
075 076: {column: mx, where: {age: 0}}
077:
  over: {model: P}
  basis: model
  all:
    - {column: hazard, where: {model: Q, age: 0}, test: "< 1", note: "ratio of Q's a to P's, for two populations of our own invention"}
    - {column: hazard, where: {model: Q, age: 65-100}, reduce: min, test: "> 1", note: least ratio of their hazards from age 65}
    - {column: mode, where: {model: Q, age: 0}, test: "< 1", note: ratio of their modes}
079: {table: support-horiuchi2013-makeham, column: mode / senescent_mode, test: slightly smaller, note: "M over the senescent mode, in three laws fitted to Swedish women"}
080: {table: support-horiuchi2013-makeham, where: {model: logistic}, column: mode, note: our own Poisson fit}
081: {table: support-horiuchi2013-makeham, where: {model: logistic}, column: senescent_mode, note: our own Poisson fit}
082: {table: support-horiuchi2013-makeham, where: {model: logistic}, column: 100 - constant, note: our own Poisson fit}
083: {table: support-horiuchi2013-makeham, where: {model: logistic}, column: constant, note: our own Poisson fit}

# Appendix A: M and old-age mortality
086: {where: {young_from: 1970, age: 0}}
087:
  column: e0
  where: {young_from: 1950, age: 0}
  evidence: &plain_blend {cause: unstated choice, table: support-horiuchi2013-plain, note: blending the rates instead of their logarithms}
088: {column: e0, where: {young_from: 2000, age: 0}, evidence: *plain_blend}
089: {column: scaled, where: {age: from 40}, each: [young_from], reduce: peak}
090:
  function: heap_difference
  all:
    - {with: {ages: from 75}, test: exact, note: largest relative difference from the actual table at ages 75 and over}
    - {with: {ages: to 74}, test: "> 0", note: the same below 75}
091: {table: support-horiuchi2013-countries, column: steep_from, reduce: mean, across: most, bound: lower, note: &steep "mean age from which the ageing rate stays above 0.05 until M, 1952-2009", not the data: &general the paper ties this general statement to no download}
092: {table: support-horiuchi2013-countries, column: steep_from, reduce: mean, across: most, bound: upper, note: *steep, not the data: *general}
093: {table: support-horiuchi2013-countries, column: lar_lower_quartile, reduce: mean, bound: lower, note: "lower quartile of the ageing rate at ages 40-95, mean over 1952-2009"}
094: {table: support-horiuchi2013-countries, column: lar_upper_quartile, reduce: mean, bound: upper, note: "upper quartile of the ageing rate at ages 40-95, mean over 1952-2009"}
095:
  table: support-horiuchi2013-countries
  column: lar_slope_max
  reduce: mean
  bound: upper
  note: "largest slope of the P-spline's ageing rate at ages 40-95, mean over 1952-2009; the earlier studies smoothed in their own ways"
  evidence: {cause: unstated choice, column: lar_slope_median, note: "the median slope, if the bound is meant for most ages"}
096: {table: support-horiuchi2013-derivatives, where: {equation: A.2}, column: error, reduce: max, test: exact, note: largest relative error in a Siler model}
097: {table: support-horiuchi2013-derivatives, where: {equation: A.4}, column: error, test: exact, note: "relative error at the peak of a Siler density, found by search"}
098: {not checkable: quoted, note: Kannisto (1996).}
099: {function: meetings, test: "== 1", note: number of times that the two curves cross at the ages drawn}
100: {column: hazard - lar, reduce: crossing}
101:
  table: support-horiuchi2013-countries
  column: (hazard_at_mode >= 0.05) & (hazard_at_mode <= 0.15)
  reduce: share
  each: []
  test: throughout
  note: "share of the six named countries' tables, 1952-2009, with the hazard at M in that range"

# Appendix C: a shift
103: {table: support-horiuchi2013-shift, column: expectancy_error, reduce: max, test: exact, note: "largest relative error, with the subscript x + y read as x + u (see the errata)"}
104: {table: support-horiuchi2013-shift, column: mode_error, reduce: max, test: exact, note: "relative error of the gain in M, found by search"}
105: {table: support-horiuchi2013-shift, column: gain / u, reduce: max, test: "< 1", note: largest gain in e(x) as a share of the shift}
106:
  table: support-horiuchi2013-shift
  column: -gain
  reduce: rising
  test: throughout
  note: "share of the steps in starting age, from 0 to 100, at which the gain falls, for two hazards that rise at every age"
  evidence: {cause: unstated choice, where: {age: from 55}, note: only the starting ages from 55}

# Sections 5, D and E: each formula against the classical hazard, integrated and searched numerically
062: {table: &formulas support-horiuchi2013-formulas, where: {equation: "4"}, column: error, reduce: max, test: exact, note: &error largest relative error against the numerical value}
063: {table: *formulas, where: {equation: "5"}, column: error, reduce: max, test: exact, note: "largest relative error, with the denominator that our copy of equation 5 lacks (see the errata)"}
064: {table: *formulas, where: {equation: "6"}, column: error, reduce: max, test: exact, note: *error}
078: {table: *formulas, where: {equation: "reference"}, column: error, reduce: max, test: exact, note: *error}
107: {table: *formulas, where: {equation: "D.1"}, column: error, reduce: max, test: exact, note: *error}
108: {table: *formulas, where: {equation: "D.2"}, column: error, reduce: max, test: exact, note: *error}
109: {table: *formulas, where: {equation: "D.3"}, column: error, reduce: max, test: exact, note: *error}
110: {table: *formulas, where: {equation: "level"}, column: error, reduce: max, test: exact, note: *error}
112: {table: *formulas, where: {equation: "E.1"}, column: error, reduce: max, test: exact, note: *error}
113: {table: *formulas, where: {equation: "E.2"}, column: error, reduce: max, test: exact, note: *error}
116: {table: *formulas, where: {equation: "E.6"}, column: error, reduce: max, test: exact, note: *error}
117: {table: *formulas, where: {equation: "E.7"}, column: error, reduce: max, test: exact, note: *error}
118: {table: *formulas, where: {equation: "E.8"}, column: error, reduce: max, test: exact, note: *error}
121: {table: *formulas, where: {equation: "E.11"}, column: error, reduce: max, test: exact, note: *error}
126: {table: *formulas, where: {equation: "E.12"}, column: error, reduce: max, test: exact, note: *error}
127: {table: *formulas, where: {equation: "E.13"}, column: error, reduce: max, test: exact, note: *error}
128: {table: *formulas, where: {equation: "E.14"}, column: error, reduce: max, test: exact, note: *error}
129: {table: *formulas, where: {equation: "E.15"}, column: error, reduce: max, test: exact, note: *error}
130: {table: *formulas, where: {equation: "E.16"}, column: error, reduce: max, test: exact, note: *error}
114:
  table: *formulas
  where: {equation: E.3}
  all:
    - {column: error, reduce: max, test: exact, note: *error}
    - {column: numerical * exp(1), where: {age: 70}, each: [b], test: about equal, note: "ratio of l(M) to 1/e, for the usual range of b"}
115:
  table: *formulas
  where: {equation: E.4}
  all:
    - {column: error, reduce: max, test: exact, note: *error}
    - {column: numerical * exp(1) / b, where: {age: 70}, each: [b], test: about equal, note: "ratio of d(M) to b/e, for the usual range of b"}
119:
  table: *formulas
  where: {equation: E.9}
  all:
    - {column: error, reduce: max, test: exact, note: *error}
    - {column: numerical * exp(1), where: {age: 70, g: 1}, each: [b], test: about equal, note: "ratio of l(M) to 1/e, for the usual range of b and g = 1"}
120:
  table: *formulas
  where: {equation: E.10}
  all:
    - {column: error, reduce: max, test: exact, note: *error}
    - {column: numerical * exp(1) / b, where: {age: 70, g: 1}, each: [b], test: about equal, note: "ratio of d(M) to b/e, for the usual range of b and g = 1"}
111:
  table: support-horiuchi2013-survivors
  reduce: mean
  across: most # the paper says that the laws "usually" fit
  not the data: *general
  test: about equal
  all:
    - {column: l / observed_l, note: "the law's l(M)/l(30) over the P-spline's, mean for France in 1950-2009; the paper expects agreement only where a law fits from age 30"}
    - {column: d / observed_d, note: the same for d(M)/l(30)}
124: {table: *formulas, where: {equation: E.10, g: 1, age: 70}, column: 100 * numerical, reduce: min, note: "logistic d(M) at b = 0.10, with g = 1"}
125: {table: *formulas, where: {equation: E.10, g: 1, age: 70}, column: 100 * numerical, reduce: max, note: "logistic d(M) at b = 0.14, with g = 1"}
133:
  table: *formulas
  where: {quantity: l(M)}
  all:
    - {column: numerical, reduce: min, bound: lower, note: the lowest l(M) of the three laws}
    - {column: numerical * exp(1), reduce: max, test: slightly larger, note: the highest l(M) over 1/e}
134:
  table: support-horiuchi2013-survivors
  where: {model: gompertz, year: 2009}
  column: observed_l
  over: {year: 1950}
  test: about equal
  note: "the P-spline's l(M)/l(30) for France in 2009, over that in 1950"
