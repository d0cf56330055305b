# Ouellette and Bourbeau (2011, Living to 100). Figure 4 holds the women's series, and
# Figure 5 the men's.
downloaded: 2010
quantities:
  M_pspline2d: {column: mode}
  sd_above_mode_2d: {column: sd_above_mode}

006:
  table: support-ouellette2011surfaces-fit
  column: density_error
  test: exact
  note: "largest relative error of the density, against the hazard integrated by
    Simpson's rule"
  basis: model
007:
  table: support-ouellette2011surfaces-fit
  column: residual_sd
  test: about equal
  note: "scatter of the deaths about the surface, as a multiple of Poisson scatter"

# Women: the mode
012:
  reduce: slope
  test: "< 0"
  note: slope of M, in years per year
013: {}
015:
  reduce: slope
  all:
    - where: {population: USA}
      test: "< 0"
      note: "slope of M in the USA, in years per year"
    - where: {population: [CAN, DNK, GBRCENW, FRACNP, ITA, JPN, NLD, SWE, CHE]}
      test: ">= 0"
      note: slope of M elsewhere
017:
  where: {year: from 2001}
  reduce: slope
  test: flat age
  note: "slope of M from 2001, in years per year"
019: {reduce: slope, test: "> 0", note: slope of M in the last five years}

# Women: the spread
020:
  reduce: change
  test: "< 0"
  note: change in SD(M+) from the first year to the last
022:
  all:
    - {reduce: mean, note: mean SD(M+) in 1950-1972}
    - {reduce: slope, test: flat spread, note: "slope of SD(M+), in years per year"}
023: {reduce: slope, test: flat spread, note: "slope of SD(M+), in years per year"}
024 047:
  reduce: slope
  all:
    - {test: flat spread, note: "slope of SD(M+) from 1992, in years per year"}
    - {column: mode, test: "> 0", note: slope of M}
026:
  where: {year: latest years}
  reduce: slope
  test: "> 0"
  note: slope of SD(M+) in 2002-2006

# Men: the mode
030: {reduce: rising, test: nearly all, note: share of years in which M rose}
035:
  reduce: slope
  all:
    - where: {year: late 1990s}
      test: "< 0"
      note: "slope of M in 1997-1999, in years per year"
    - {where: {year: latest years}, test: "> 0", note: slope of M in 2002-2006}

# Men: the spread
037-042: {}
044: {reduce: slope, test: "< 0", note: "slope of SD(M+) from 1970, in years per year"}
045:
  reduce: slope
  all:
    - {test: "> 0", note: "slope of SD(M+) in 1998-2002, in years per year"}
    - {column: mode, test: "< 0", note: slope of M}

trials:
  # The paper gives no top age.
  to 99:
    cause: unstated choice
    tried: ages up to 99 with an extrapolated tail
    patch:
      table: support-ouellette2011surfaces-to-99
      into: &figures [ouellette2011surfaces-fig4, ouellette2011surfaces-fig5]
  end years:
    cause: unstated choice
    tried: the gain between the end years, not a fitted line
    claims: 010 028
    change: {ends: yes}
  too many survivors:
    cause: possible data revision
    tried: 15% too many Americans aged 90 and over at the end of 2006
    found: by tuning to the women's printed M of 2006
    best_of: 4
    patch:
      table: support-alternatives-usa
      where: {method: pspline2d, excess: 15}
      into: *figures
