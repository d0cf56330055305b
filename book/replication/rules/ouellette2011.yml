# Ouellette and Bourbeau (2011), Demographic Research.
# The paper names no top age. The exhibits stop by the ten-deaths rule of Horiuchi et al. (2013), so a miss
# is tried again with every age.
quantities:
  M_pspline:
    column: mode
    evidence: &all_ages
      {cause: unstated choice, table: support-ouellette2011-all-ages, note: fitting every age with exposure}
  sd_above_mode: {evidence: *all_ages}
  slope_M_pspline:
    column: 12 * mode
    reduce: slope
    note: least-squares slope of M, in months per year
    evidence: {cause: unstated choice, function: gain_between_ends, note: the gain between the end years}
  adjusted_deviance_r2:
    table: support-ouellette2011-selected
    column: r_squared
    each: []
    where: {year: any}
    evidence:
      {cause: unstated choice, table: support-ouellette2011-estimates, note: every year from 1947 to 2009}
  density_at_mode:
    evidence: {cause: unstated choice, column: density_from_10, note: the density among those who reach age 10}

# Abstract and background
001:
  reduce: slope
  all:
    - {where: {year: from early 1990s}, test: flat spread, note: "slope of SD(M+), in years per year"}
    - {table: ouellette2011-fig4, column: mode, where: {year: early 1990s to early 2000s}, test: "> 0", note: slope of M}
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
004:
  column: (mode >= top_age) & (mode <= top_age + 1)
  table: ouellette2011-fig6
  reduce: share
  each: []
  test: throughout
  note: share of the life tables of Figure 6 with the estimate inside the top age
005:
  function: rival_peaks
  test: several
  note: number of separate peaks of d(x) within 5% of the highest
  evidence: {cause: our method, function: rival_ages, note: "counting every age within 5%, peak or not"}
006: {not checkable: quoted, note: Thatcher et al. (2010).}

# The Japanese illustration
008: {reduce: min, note: "lowest among the years of our Figure 2; 5% is a loose bound for an R², so close says little here"}
009: {reduce: max, note: "highest among the years of our Figure 2; 5% is a loose bound for an R², so close says little here"}
010:
  table: support-ouellette2011-selected
  where: {year: from 1950}
  reduce: rising
  test: throughout
  note: share of steps between plotted years in which M rises
  evidence: []
011:
  table: support-ouellette2011-selected
  column: half_width
  where: {year: 1950}
  over: {year: 1980}
  test: clearly larger
  note: shortest span of ages with half of the deaths after age 10, 1950 over 1980
117:
  table: support-ouellette2011-selected
  column: overlap
  reduce: min
  test: about equal
  note: lowest share of deaths that the density and the life table place at the same age

# The modal age at death
012: {reduce: change, test: well above, note: last M minus first M}
013: {rank: {population: any}, column: -mode, reduce: share == 1, test: throughout, note: share of years with Japan lowest}
014:
  where: {population: [CAN, FRACNP, USA]}
  minus: {population: JPN}
  then: -y
  reduce: mean
  test: well above
  note: mean lead of Japan over each other country
015 031: {bound: lower}
016:
  all:
    - {}
    - {where: {year: any}, reduce: reaches 90, test: in 2000, note: first year with M at 90}
017:
  all:
    - {}
    - {where: {year: any}, reduce: reaches 90, test: in 2006, note: first year with M at 90}
018: {reduce: max, test: "< 90", note: highest M}
019:
  all:
    - {reduce: mean}
    - {reduce: slope, test: flat age, note: "slope of M, in years per year"}
020 022-027 032 033 038-040 046 047: {}
021:
  all:
    - {reduce: r2, test: linear, note: R² of a straight line through M}
    - {where: {year: latest years}, reduce: slope, test: "> 0", note: slope of M in the last five years}
028:
  where: {population: CAN}
  minus: {population: FRACNP}
  all:
    - {reduce: crossing, test: in early 1990s, note: year from which France stays above Canada}
    - {where: {year: to 1989}, reduce: share > 0, test: most, note: share of years before 1990 with Canada above}
029:
  where: {population: USA}
  minus: {population: FRACNP}
  test: nearly all
  all:
    - {where: {year: 1960-1979}, reduce: share > 0, note: share of 1960-1979 with the USA above France}
    - {where: {year: from 1980}, reduce: share < 0, note: share of later years with the USA below France}
030: {rank: {population: any}, column: -mode, reduce: share == 1, test: throughout, note: share of years with the USA lowest}
034: {function: slowdown, test: much smaller, note: slope of M from 2001 over its slope up to 2001, evidence: []}
035: {minus: {population: JPN}, then: abs(y), reduce: mean, test: near age, note: mean absolute gap in M}
036:
  evidence: []
  all:
    - {function: onset, with: {measure: mode}, test: in early 1970s, note: year of the bend in a two-piece line through M}
    - {reduce: rising 10, test: throughout, note: share of ten-year changes from 1970 that are rises}
    - where: {population: [FRACNP, JPN], year: 2003-2007}
      minus: {population: CAN}
      then: abs(y)
      reduce: mean
      test: near age
      note: mean absolute gap to Canada in its last five years
037: {reduce: mean}
041: {function: range_by_sex, test: much larger, note: "range of M across the countries, women over men", evidence: []}
042:
  all:
    - {}
    - {minus: {population: JPN}, test: "> 0", note: lead over Japan}
043: {reduce: slope, test: "< 0", note: "slope of M, in years per year"}
044: {reduce: change, test: "< 0", note: change in M}
045: {minus: {population: CAN}, then: abs(y), reduce: mean, test: near age, note: mean absolute gap in M}
048:
  evidence: []
  all:
    - {rank: {population: any}, column: -mode, test: "== 1", note: rank of the USA from the bottom}
    - {function: change_in_lag, test: "< 0", note: US lag behind the others' mean in 2007 minus its average in 2004-2006}

# The spread above the mode
049: {reduce: change, test: "< 0", note: last SD(M+) minus first}
050 052 055-058 064 065 069 074 080 081 085 087 088: {}
051 066 073 077-079 083 090: {reduce: mean}
053 067 070 075: {reduce: slope, test: flat spread, note: "slope of SD(M+), in years per year"}
054:
  all:
    - {minus: {population: FRACNP}, reduce: share > 0, test: nearly all, note: share of years with Canada above France}
    - {reduce: slope, test: "< 0", note: slope of SD(M+)}
059:
  function: time_ratio
  with: {one_in: 3}
  test: about equal
  note: Japan's time for the same drop, at its pace of 1947-1965, over a third of the others' time
  evidence: {cause: misprint, with: {one_in: 2}, note: "a half, as the paper's own spans imply"}
060:
  evidence: []
  all:
    - {where: {year: 1960s}, reduce: slope, test: flat spread, note: slope of SD(M+) in the 1960s}
    - {function: restart_gap, test: "> 0", note: years by which France leaves its level of the early 1960s before Canada}
061:
  all:
    - {reduce: mean}
    - {reduce: slope, test: flat spread, note: slope of SD(M+)}
062: {where: {year: [2001-2002, 2004-2009]}, reduce: min, bound: lower}
063: {reduce: max, bound: upper}
068: {reduce: slope, test: "< 0", note: "slope of SD(M+), in years per year"}
071:
  rank: {population: any}
  reduce: share == 1
  test: throughout
  all:
    - {where: {population: USA, year: 2003-2007}, note: share of the last five common years with the USA highest}
    - {where: {population: FRACNP, year: 2003-2007}, column: -sd_above_mode, note: the same with France lowest}
072: {reduce: max, note: "highest value of the 1950s, where the decline starts"}
076:
  evidence: []
  all:
    - {function: onset, with: {measure: sd_above_mode}, test: in 1970s, note: year of the bend in a two-piece line through SD(M+)}
    - {function: onset_gap, test: same year, note: that year minus the year of the bend in M}
    - {column: -sd_above_mode, reduce: rising 10, test: throughout, note: share of ten-year changes that are falls}
082:
  evidence: []
  all:
    - {reduce: slope, test: "< 0", note: slope of SD(M+) from 2000}
    - {function: pace_kept, test: "< 1", note: that slope over the slope of 1970-2000}
    - {function: pace_kept_gap, test: "< 0", note: Canada's ratio minus France's}
084:
  all:
    - {}
    - {where: {year: any}, reduce: peak, test: in 1974, note: year of the highest value}
086: {reduce: rising, test: throughout, note: share of yearly steps that are rises}
089:
  evidence: []
  all:
    - {function: opposite_steps, test: most, note: share of years in which M and SD(M+) move in opposite directions}
    - table: ouellette2011-fig4
      column: mode
      where: {year: 1945 to mid-1960s}
      reduce: slope
      test: flat age
      note: slope of M while SD(M+) is said to stagnate
091: {function: smallest_step, with: {order: USA JPN CAN FRACNP}, test: "> 0", note: smallest step down the printed order in each country's last year, evidence: []}

# Discussion
092: {function: roughness_ratio, with: {measure: mode}, test: clearly larger, note: "mean absolute yearly change, Kannisto over P-spline"}
093: {function: roughness_ratio, with: {measure: sd_above_mode}, test: much larger, note: "mean absolute yearly change, Kannisto over P-spline"}
094:
  reduce: slope
  all:
    - {test: "< 0", note: slope of SD(M+) in the last ten years}
    - {table: ouellette2011-fig4, column: mode, test: "> 0", note: slope of M in those years}
095:
  where: {year: 2003-2007}
  rank: {population: any}
  column: -mode
  reduce: share == 1
  test: throughout
  note: share of the last five common years with the USA lowest
096:
  rank: {population: any}
  reduce: share == 1
  test: often
  all:
    - {note: share of years with the USA highest}
    - {where: {year: 2003-2007}, note: the same in the last five common years}
097:
  table: support-ouellette2011-identities
  where: {check: density at the mode}
  column: abs(left / right - 1)
  test: exact
  note: relative error of S(M) mu(M) against the numerical slope of survival
  basis: model
  evidence: []
098:
  where: {year: 1958-2007}
  all:
    - {rank: {population: any}, reduce: share == 4, test: throughout, note: share of years with the USA lowest}
    - {where: {population: [CAN, FRACNP, JPN]}, over: {population: USA}, reduce: mean, test: clearly larger, note: mean ratio to the US value}
099:
  where: {population: [FRACNP, JPN], year: 1958-2007}
  minus: {population: CAN}
  reduce: mean
  test: "< 0"
  note: mean SD(M+) less Canada's
100-102: {not checkable: quoted, note: "The published article of Canudas-Romo (2008), which differs from the working paper.", evidence: []}
103-106: {not checkable: quoted, note: "Brown et al., on data by education."}
109: {table: ouellette2011-fig4, where: {year: latest}, column: mode - 85, test: well above, note: latest M minus Fries's 85}
110: {table: ouellette2011-fig5, where: {year: latest}, column: sd_above_mode / 4, test: much larger, note: latest SD(M+) over Fries's 4}

# Appendix
114: {function: penalty_effect, test: "< 1", note: "sum of squared second differences, with the penalty over without"}
