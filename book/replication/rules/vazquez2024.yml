# Vazquez-Castillo, Bergeron-Boucher and Missov (2024)
quantities:
  M_ddt: {column: mode}
  M_kannisto: {column: mode}

001: {where: {method: ddt}, reduce: slope, test: "> 0", note: "slope of M by DDT, in years per year"}
002 003: {not checkable: quoted, note: "Lexis (1878), as reported by Robine (2018)."}
004: {not checkable: quoted, note: Kannisto (2001).}
029: {not checkable: quoted, note: Thatcher et al. (2010).}

# The mathematics, on laws whose mode is known
005:
  table: support-vazquez2024-identities
  where: {identity: ageing rate}
  column: error
  test: exact
  note: &numerical "largest relative error, with numerical derivatives"
006:
  table: support-vazquez2024-identities
  where: {identity: squared hazard}
  column: error
  test: exact
  note: *numerical
007:
  table: support-vazquez2024-identities
  where: {identity: steepest survival}
  column: error
  test: exact
  note: *numerical
015:
  table: support-vazquez2024-identities
  where: {identity: Gompertz b}
  column: error
  test: exact
  note: *numerical
030:
  table: support-vazquez2024-identities
  where: {identity: density slope}
  column: error
  test: exact
  note: *numerical
008:
  table: support-vazquez2024-known-modes
  column: root_deaths - true
  where: {age_at: start}
  test: same age
  note: &crossing "the crossing less the true mode on a noise-free table, in years, with the group [x, x+1) at x"
  evidence: &midpoint {cause: unstated choice, where: {age_at: midpoint}, note: each age group at its midpoint}
009:
  table: support-vazquez2024-known-modes
  column: curvature
  where: {age_at: start}
  test: "< 0"
  note: second difference of deaths at the true mode on a noise-free table
010:
  table: support-vazquez2024-known-modes
  column: root_ageing - true
  where: {age_at: start}
  test: same age
  note: *crossing
  evidence: *midpoint
011:
  table: support-vazquez2024-known-modes
  column: root_rates - true
  where: {age_at: start}
  test: same age
  note: *crossing
  evidence: *midpoint
014:
  table: support-vazquez2024-known-modes
  column: kannisto - true
  where: {age_at: start}
  test: same age
  note: "Kannisto's formula less the true mode on a noise-free table, in years"
016: {column: error, where: {model: Gompertz}, test: exact, note: &formula "largest relative error of the formula, against the numerical mode and the package's law"}
017:
  column: error
  where: {model: Logistic}
  test: exact
  note: "largest relative error of the formula, with the exponent read as a + bx"
018: {column: error, where: {model: Gamma-Gompertz}, test: exact, note: *formula}
019: {column: error, where: {model: Weibull}, test: exact, note: *formula}
031:
  table: support-vazquez2024-differences
  test: about equal
  all:
    - {where: {differences: centred}, column: order / 2, note: "order of the centred difference's error, divided by 2"}
    - {where: {differences: [forward, backward]}, each: [differences], column: order, note: "order of the one-sided differences' error"}

# The two examples
012:
  all:
    - {function: candidates, test: "== 1", note: number of ages from 40 on that pass the tests}
    - {function: spread_of_crossings, test: same age, note: years between the first and the last of the three crossings}
013: {function: candidates, test: "> 1", note: number of ages from 40 on that pass the tests}

# The comparison
020:
  where: {method: ddt}
  minus: {method: pspline}
  then: abs(y)
  reduce: mean
  test: near age
  note: "mean absolute gap between DDT and the P-spline, in years"
021: {function: roughness_ratio, with: {method: ddt}, test: "> 1", note: "DDT's mean yearly step over the P-spline's"}
022: {function: roughness_ratio, with: {method: kannisto}, test: "> 1", note: "Kannisto's mean yearly step over the P-spline's"}
023:
  where: {method: kannisto}
  reduce: mean
  test: "> 0"
  all:
    - minus: {method: pspline}
      note: >-
        mean excess of Kannisto's formula over the P-spline, in years. This judges the gap, not its reading as a bias:
        placing each age group at its start lowers the other two by half a year (see support-vazquez2024-offset)
    - {minus: {method: ddt}, note: mean excess over DDT}
024: {reduce: slope, test: "> 0", note: slope of the hazard at the mode}
025:
  reduce: mean
  across: most
  all:
    - {where: {method: pspline}, note: mean of 2010-2019 by the P-spline}
    - {where: {method: ddt}, note: by DDT in 2010-2019}
    - {where: {method: kannisto}, note: "by Kannisto's formula in 2010-2019"}
026:
  where: {method: gompertz}
  each: []
  reduce: share < 0
  test: most
  all:
    - {minus: {method: pspline}, note: share of tables with Gompertz below the P-spline}
    - {minus: {method: ddt}, note: share with Gompertz below DDT}
    - {minus: {method: kannisto}, note: "share with Gompertz below Kannisto's formula"}
027:
  table: support-vazquez2024-run-time
  column: milliseconds
  where: {method: ddt}
  test: "< 1"
  all:
    - {over: {method: pspline}, note: "DDT's CPU time over the P-spline's, in our code"}
    - {over: {method: gompertz}, note: "DDT's CPU time over the Gompertz fit's"}
028: {function: noise_over_large, test: "> 1", note: "DDT's mean yearly step over the largest among the other four countries"}

# The appendices
033:
  where: {method: [forward, backward]}
  minus: {method: centred}
  then: abs(y)
  reduce: mean
  test: near age
  note: "mean absolute gap to the centred version, in years"
034:
  function: distance_ratio
  with: {method: centred}
  test: "< 1"
  note: "the centred version's mean distance from the P-spline over a one-sided version's"
035:
  function: distance_ratio
  with: {method: ddt, smoother: spline}
  test: "< 1"
  note: &smoothed "smoothed DDT's mean distance from the P-spline over smoothed Kannisto's, with the paper's age convention"
036: {function: distance_ratio, with: {method: ddt, smoother: lowess}, test: "< 1", note: *smoothed}
