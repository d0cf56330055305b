# Vazquez-Castillo, Bergeron-Boucher and Missov (2024)
downloaded: 2023
quantities:
  M_ddt: {column: mode}
  M_kannisto: {column: mode}

001:
  where: {method: ddt}
  reduce: slope
  test: "> 0"
  note: "slope of M by DDT, in years per year"
002 003: {not checkable: quoted, note: "Lexis (1878), as reported by Robine (2018)."}
004: {not checkable: quoted, note: Kannisto (2001).}
027:
  not checkable: untestable
  note: "The paper reports no times, and ours measure our code more than the methods."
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
  note: &crossing "the crossing less the true mode on a noise-free table, in years, with
    the group [x, x+1) at x"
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
011:
  table: support-vazquez2024-known-modes
  column: root_rates - true
  where: {age_at: start}
  test: same age
  note: *crossing
014:
  table: support-vazquez2024-known-modes
  column: kannisto - true
  where: {age_at: start}
  test: same age
  note: "Kannisto's formula less the true mode on a noise-free table, in years"
016:
  column: error
  where: {model: Gompertz}
  test: exact
  note: &formula "largest relative error of the formula, against the numerical mode and
    the package's law"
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
    - where: {differences: centred}
      column: order / 2
      note: "order of the centred difference's error, divided by 2"
    - where: {differences: [forward, backward]}
      column: order
      note: "order of the one-sided differences' error"

# The comparison
024: {reduce: slope, test: "> 0", note: slope of the hazard at the mode}

trials:
  midpoints:
    cause: unstated choice
    tried: each age group at its midpoint
    shown_by: a closed form
    claims: 008 010 011
    change: {where: {age_at: midpoint}}
  half year:
    cause: unstated choice
    tried: a P-spline with each age group at its start, in place of the true mode
    shown_by: a closed form
    claims: "037"
    change: {against: pspline}
