# Ouellette and Bourbeau (2011, Living to 100). Figure 4 holds the women's series, and Figure 5 the men's.
quantities:
  M_pspline2d: {column: mode}
  slope_M_pspline2d: {column: 12 * mode, reduce: slope}
  sd_above_mode_2d: {column: sd_above_mode}

005: {function: peaks_of_hill, test: "== 1", note: number of local maxima of the product}
006:
  table: support-ouellette2011surfaces-fit
  column: density_error
  test: exact
  note: "largest relative error of the density, against the hazard integrated by Simpson's rule"
  basis: model
007:
  table: support-ouellette2011surfaces-fit
  column: residual_sd
  test: about equal
  note: "scatter of the deaths about the surface, as a multiple of Poisson scatter"

# Women: the mode
008:
  across: most
  all:
    - {reduce: r2, test: linear, note: R² of a straight line through M}
    - {reduce: slope, test: "> 0", note: "slope of M, in years per year"}
009: {function: lead_in_slope, test: clearly larger, note: "Japan's slope of M over the next highest"}
010:
  evidence:
    - {cause: unstated choice, function: gain_between_ends, note: "the gain from the first year to the last, not a fitted line"}
011: {function: slope_ratio, with: {before: 1960-2002}, test: "< 1", note: slope of M over that of 1960-2002}
012:
  reduce: slope
  test: "< 0"
  note: slope of M, in years per year
  # The paper gives no top age, so the claims that do not hold are tried with another.
  evidence: &to99 {cause: unstated choice, table: &younger support-ouellette2011surfaces-to-99, note: &tried ages up to 99 with an extrapolated tail}
013: {evidence: *to99}
014:
  function: gap_to_earlier_level
  test: same age
  note: M in 2006 less the nearest value up to 1995
  evidence: &with99 {cause: unstated choice, with: {table: *younger}, note: *tried}
015:
  evidence: *to99
  reduce: slope
  all:
    - {where: {population: USA}, test: "< 0", note: "slope of M in the USA, in years per year"}
    - {where: {population: [CAN, DNK, GBRCENW, FRACNP, ITA, JPN, NLD, SWE, CHE]}, test: ">= 0", note: slope of M elsewhere}
016:
  all:
    - {function: flattest_decade, with: {measure: mode}, test: flat age, note: slope of M in its flattest ten years}
    - function: steadier_elsewhere
      with: {year: whole series}
      test: most
      note: share of the other countries (the USA aside) whose M has been nearer to a straight line since 1950
017: {where: {year: from 2001}, reduce: slope, test: flat age, note: "slope of M from 2001, in years per year", evidence: *to99}
018: {rank: {population: any}, reduce: share <= 5, test: throughout, note: share of years with Canada in the upper half, evidence: *to99}
019: {reduce: slope, test: "> 0", note: slope of M in the last five years}

# Women: the spread
020: {reduce: change, test: "< 0", note: change in SD(M+) from the first year to the last}
021:
  function: flattest_decade
  with: {measure: sd_above_mode}
  test: flat spread
  across: most
  note: slope of SD(M+) in its flattest ten years
022:
  all:
    - {reduce: mean, note: mean SD(M+) in 1950-1972}
    - {reduce: slope, test: flat spread, note: "its slope, in years per year"}
023: {reduce: slope, test: flat spread, note: "slope of SD(M+), in years per year", evidence: *to99}
024 047:
  evidence: *to99
  reduce: slope
  all:
    - {test: flat spread, note: "slope of SD(M+) from 1992, in years per year"}
    - {column: mode, test: "> 0", note: slope of M}
025:
  evidence: *with99
  function: lead_in_shifting
  test: "> 0"
  note: "Japan's longest run of years with SD(M+) flat and M rising, less the longest elsewhere"
026: {where: {year: latest years}, reduce: slope, test: "> 0", note: slope of SD(M+) in 2002-2006, evidence: *to99}

# Men: the mode
027: {function: rise, test: flat age, note: "slope of M, with a fall counted as zero", evidence: *with99}
028: {across: mean, evidence: *to99}
029:
  all:
    - {function: men_over_women, with: {women: others}, test: "> 1", note: "the men's mean slope of M over the women's slope"}
    - {function: men_over_women, with: {women: JPN}, test: "< 1", note: the same for Japanese women}
030: {reduce: rising, test: nearly all, note: share of years in which M rose}
031:
  function: slope_ratio
  with: {before: to 2002}
  test: much smaller
  note: slope of M in the last five years over that of the years before
032: {column: mode, where: {population: FRACNP, year: whole series}, minus: {population: JPN}, reduce: crossing}
033:
  where: {population: [CHE, CAN]}
  minus: {population: JPN}
  reduce: mean
  test: same age
  note: "mean gap in M to Japan, in years"
034:
  all:
    - function: steadier_elsewhere
      with: {year: from mid-1970s}
      test: nearly all
      note: share of the other countries whose M is nearer to a straight line
    - {reduce: slope, test: "> 0", note: slope of M}
035:
  evidence: *to99
  reduce: slope
  all:
    - {where: {year: late 1990s}, test: "< 0", note: "slope of M in 1997-1999, in years per year"}
    - {where: {year: latest years}, test: "> 0", note: slope of M in 2002-2006}

# Men: the spread
036: {function: fall, test: same spread, across: any, note: "change in SD(M+) from the first year to the last, with a rise counted as zero", evidence: *with99}
037-042: {}
043: {function: hump, test: clearly larger, note: the highest SD(M+) over the higher of its first and last values}
044: {reduce: slope, test: "< 0", note: "slope of SD(M+) from 1970, in years per year"}
045:
  evidence: *to99
  reduce: slope
  all:
    - {test: "> 0", note: "slope of SD(M+) in 1998-2002, in years per year"}
    - {column: mode, test: "< 0", note: slope of M}
046:
  evidence: *to99
  all:
    - {reduce: slope, test: flat spread, note: "slope of SD(M+) in 2002-2006, in years per year"}
    - {minus: {year: 1998}, reduce: mean, test: "> 0", note: its mean level less that of 1998}
048:
  evidence: *with99
  function: countries_shifting
  test: "== 0"
  note: number of the nine countries with ten years of flat SD(M+) and rising M

# The summary
049:
  reduce: slope
  across: nearly all
  all:
    - {table: ouellette2011surfaces-fig4, where: {sex: female}, test: "> 0", note: "slope of women's M"}
    - {table: ouellette2011surfaces-fig5, where: {sex: male, year: from 1970}, test: "> 0", note: "slope of men's M from 1970"}
    - {function: compression_while_rising, test: most, note: share of the years of rising M in which SD(M+) fell}
050: {function: years_of_falling_mode, test: several, note: longest run of years in which M fell, evidence: *with99}
051:
  evidence: *to99
  rank: {population: any}
  reduce: share <= 3
  test: nearly all
  all:
    - {table: ouellette2011surfaces-fig4, where: {sex: female}, note: share of years with American women among the three highest}
    - {table: ouellette2011surfaces-fig5, where: {sex: male}, note: share of years with American men among the three highest}
052:
  evidence: *to99
  where: {year: 2002-2006}
  rank: {population: any}
  reduce: max
  test: "== 1"
  all:
    - {table: ouellette2011surfaces-fig4, where: {sex: female}, note: "American women's lowest rank in 2002-2006, where 1 is the widest spread"}
    - {table: ouellette2011surfaces-fig5, where: {sex: male}, note: "American men's lowest rank in 2002-2006, where 1 is the widest spread"}
053:
  evidence: *with99
  function: canada_between
  test: "< 1"
  note: "distance of Canada's course from the mean of the eight, over its distance from the American one, levels aside"
