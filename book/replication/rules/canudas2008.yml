# Canudas-Romo (2008), judged on the working paper, which differs from the published article.
# Models are integrated exactly. The paper's apparent one-year steps are tried as evidence.
quantities:
  M_kannisto: {column: mode}
  M_gompertz: {column: mode}
  M_siler: {column: mode}
  M_logistic: {column: mode}

# Figure 1
001 004: {reduce: mean}
002 005:
  reduce: mean
  evidence: {cause: unstated choice, table: canudas2008-fig4a, note: the five-year moving average}
003 006:
  column: 100 * density_at_mode
  reduce: mean
  evidence: {cause: unstated choice, table: canudas2008-fig4b, note: the five-year moving average}
007:
  all:
    - {function: deaths_in_heaps, test: most, note: share of deaths below age 5 or within ten years of M}
    - {function: deaths_at_e0, test: much smaller, note: deaths at the age of e0 over deaths at M}
008:
  table: support-canudas2008-countries
  column: mode - e0
  where: {year: 2000}
  over: {year: 1900}
  test: much smaller
  note: M minus e0 in 2000 over that in 1900
009:
  table: support-canudas2008-countries
  where: {year: 2000}
  over: {year: 1900}
  then: y / 2
  test: about equal
  note: life expectancy in 2000 over twice that in 1900
  not the data: the paper's own two values fall as far short (see the errata)

# The formulas, against numerical integration and search
010: {table: &identities support-canudas2008-identities, where: {identity: "2: life expectancy is the mean age at death"}, column: error, test: exact, note: &error "relative error, formula against numerical value"}
011: {table: *identities, where: {identity: "4: the hazard at M equals its relative slope"}, column: error, test: exact, note: *error}
012: {table: *identities, where: {identity: Survival has its inflection at M}, column: error, test: exact, note: *error}
013: {table: *identities, where: {identity: "6: Gompertz M"}, column: error, test: exact, note: *error}
014: {table: *identities, where: {identity: "7: Gompertz survival"}, column: error, test: exact, note: *error}
015: {table: *identities, where: {identity: "8: Gompertz survival at M"}, column: error, test: exact, note: *error}
016: {table: *identities, where: {identity: "9: Gompertz deaths at M"}, column: error, test: exact, note: *error}
018:
  all:
    - {table: *identities, where: {identity: Limit of Gompertz deaths at M}, column: error, test: exact, note: *error}
    - {table: &gompertz support-canudas2008-gompertz, column: mode, reduce: slope, test: "> 0", note: slope of M as the hazard at birth falls}
029: {table: *identities, where: {identity: "12: logistic survival"}, column: error, test: exact, note: *error}
030: {table: *identities, where: {identity: "13: logistic M"}, column: error, test: exact, note: *error}
031: {table: *identities, where: {identity: "14: logistic deaths at M"}, column: error, test: exact, note: *error}
035:
  all:
    - {table: *identities, where: {identity: Limit of logistic deaths at M}, column: error, test: exact, note: *error}
    - {table: support-canudas2008-logistic, column: mode, along: alpha, reduce: slope, test: "< 0", note: slope of M in alpha}
065: {table: *identities, where: {identity: "17: deaths within A years of M"}, column: error, test: exact, note: *error}
066: {table: *identities, where: {identity: "18: Gompertz years before M"}, column: error, test: exact, note: *error}

# The Gompertz shift
017 024: {table: *gompertz, where: {t: latest}}
022: {table: *gompertz}
023: {table: *gompertz, column: mode, reduce: slope}
025: {table: *gompertz, column: mode, reduce: change}
026:
  table: *gompertz
  where: {t: 400}
  over: {t: 0}
  test: about equal
  all:
    - {column: density_at_mode, note: d(M) at time 400 over that at time 0}
    - {column: survival_at_mode, note: l(M) at time 400 over that at time 0}
027 028:
  table: *gompertz
  evidence: {cause: unstated choice, column: e0_in_steps, note: a life table in one-year steps}
067-069: {table: *gompertz, each: [t]}
070:
  table: *gompertz
  all:
    - {column: years_below_mode_90, reduce: change, test: "> 0", note: change in the 90% interval}
    - {column: years_below_mode_75, reduce: change, test: "> 0", note: change in the 75% interval}
    - {column: years_below_mode_50, reduce: change, test: "> 0", note: change in the 50% interval}
    - {column: years_below_mode_90, reduce: range, test: same spread, note: range of the 90% interval}
    - {column: years_below_mode_75, reduce: range, test: same spread, note: range of the 75% interval}
    - {column: years_below_mode_50, reduce: range, test: same spread, note: range of the 50% interval}

# The logistic model and Table 1
034: {table: support-canudas2008-logistic, where: {alpha: -11}}
036 037: {where: {sex: female}, minus: {sex: male}, test: "> 0", note: women's value minus men's}
038: {function: rank_of_sex_gap, with: {column: mode, first: widest}, test: "== 1", note: "rank of the gap in M, widest first"}
039: {function: rank_of_sex_gap, with: {column: mode, first: narrowest}, test: "== 1", note: "rank of the gap in M, narrowest first"}
040: {function: rank_of_sex_gap, with: {column: density_at_mode, first: widest}, test: "== 1", note: "rank of the gap in d(M), widest first"}
041: {function: rank_of_sex_gap, with: {column: density_at_mode, first: narrowest}, test: "== 1", note: "rank of the gap in d(M), narrowest first"}
094-205 M_logistic: {interval: [rounded_low, rounded_high]}
094-205 density_at_mode: {}
208 212: {where: {population: average}, interval: [rounded_low, rounded_high]}
209 213: {where: {population: average}}

# The Siler model
049:
  table: &versions support-canudas2008-siler
  where: {parameters: Text, method: exact}
  column: 1000 * hazard_age_0
  note: The hazard at birth, which the paper calls infant mortality
050-052:
  table: *versions
  where: {parameters: Text, method: exact}
  evidence: &steps {cause: unstated choice, where: {method: steps}, note: a life table in one-year steps}
053: {table: support-canudas2008-sweden, column: 1000 * q0}
054: {table: support-canudas2008-sweden}
055: {function: whole_age_of_mode, note: The whole age with most deaths}
056:
  all:
    - {reduce: r2, test: linear, note: R² of M against time}
    - {reduce: slope, test: "> 0", note: slope of M}
057:
  all:
    - {reduce: rising, test: throughout, note: share of steps in which d(M) rises}
    - {function: slope_ratio, with: {table: canudas2008-fig3b, along: t, late: 300-400, early: 0-100}, test: much smaller, note: slope of d(M) in the last century over that in the first}
058: {not checkable: quoted, note: Robine (2001).}
071-073:
  table: *versions
  where: {parameters: Figure 3a, method: exact}
  evidence: {cause: unstated choice, where: {method: steps}, note: "one-year steps, from Kannisto's mode down to a whole age"}
074:
  table: canudas2008-tab2
  where: {model: Siler, method: exact}
  over: {model: Gompertz}
  test: slightly larger
  all:
    - {column: years_below_mode_90, note: Siler over Gompertz 90% interval}
    - {column: years_below_mode_75, note: Siler over Gompertz 75% interval}
    - {column: years_below_mode_50, note: Siler over Gompertz 50% interval}
075 076: {not checkable: quoted, note: Cheung et al. (2005).}

# Table 2
059: {where: {method: exact}, reduce: r2, test: linear, note: R² of M against time}
060 061: {where: {model: Gompertz, method: exact}, each: [t], evidence: *steps}
062: {where: {model: Siler, method: exact}, evidence: *steps}
063:
  where: {model: Siler, method: exact}
  reduce: min
  evidence:
    - *steps
    - {cause: misprint, printed: 15.72, where: {method: steps}, note: "the 15.72 of Table 2, in one-year steps"}
064: {where: {model: Siler, method: exact}, minus: {model: Gompertz}, reduce: min, test: "> 0", note: smallest excess of the Siler SDM over the Gompertz one}
235-237 241-243 247-249 253-255 259-261: {where: {model: Gompertz, method: exact}, evidence: *steps}
238-240 244-246 250-252 256-258 262-264:
  where: {model: Siler, method: exact}
  note: "With alpha3 = -11, as under Figure 3a, in place of the -8.5 in the table's title"
  evidence:
    - *steps
    - {cause: unstated choice, table: *versions, where: {model: any, parameters: Text with -11, method: steps}, note: one-year steps with the text's unrounded infant and background levels}

# Figure 4
077:
  all:
    - {reduce: r2, test: linear, note: R² of M against the year}
    - {reduce: slope, test: "> 0", note: slope of M}
078:
  rank: {population: any}
  all:
    - {where: {year: 2000}, test: "== 1", note: "Japan's rank in 2000, highest first"}
    - {where: {year: 1950}, column: -mode, test: among the first, note: "Japan's rank in 1950, lowest first"}
079:
  minus: {population: JPN}
  test: "< 0"
  all:
    - {where: {year: 2000}, note: M minus Japan's in 2000}
    - {reduce: slope, note: slope of M minus Japan's}
080:
  all:
    - {where: {year: 2000}, rank: {population: any}, column: -mode, test: "== 1", note: "rank in 2000, lowest first"}
    - {where: {year: 1970-2000}, rank: {population: any}, column: -mode, reduce: share == 1, test: most, note: share of the years 1970-2000 in which it is lowest}
    - {function: pace_beside, with: {others: NLD SWE USA, year: 1950-2000}, test: "< 1", note: "slope of M in 1950-2000 over the mean slope of the three countries whose pace the paper calls moderate"}
081: {table: support-canudas2008-countries, where: {population: JPN}, rank: {population: any}, reduce: max, test: "== 1", note: Japan's worst rank in e0 in 1998-2002}
082:
  all:
    - {function: slope_ratio, with: {table: canudas2008-fig4b, along: year, late: 1950-2000, early: 1900-1950, population: GBRTENW NLD SWE USA}, test: much smaller, note: "slope of d(M) after 1950 over that before, without Japan, whose data start in 1947"}
    - {reduce: change, test: "> 0", note: change in d(M) over the whole series}
083: {reduce: slope, test: "< 0", note: slope of d(M)}
084: {reduce: slope, test: "> 0", note: slope of d(M)}

# Table 3
087: {where: &observed {method: life table}, reduce: change, test: "> 0", note: change in M}
088:
  all:
    - {where: *observed, reduce: change, test: "> 0", note: change in d(M)}
    - {function: steadiness_of_japan, test: "< 1", note: R² of Japan's d(M) against the year over the mean R² of the others}
089:
  where: *observed
  reduce: slope
  test: "< 0"
  all:
    - {column: sd_about_mode, note: slope of SDM}
    - {column: years_below_mode_90, note: slope of the 90% interval}
    - {column: years_below_mode_75, note: slope of the 75% interval}
    - {column: years_below_mode_50, note: slope of the 50% interval}
  evidence: &whole {cause: unstated choice, table: support-canudas2008-whole-ages, note: "the single year's life table at whole ages, from the averaged M"}
090:
  where: *observed
  reduce: change
  test: "> 0"
  all:
    - {column: sd_about_mode, note: change in SDM}
    - {column: years_below_mode_90, note: change in the 90% interval}
    - {column: years_below_mode_75, note: change in the 75% interval}
    - {column: years_below_mode_50, note: change in the 50% interval}
  evidence: *whole
091:
  where: {method: gompertz, year: any}
  each: []
  all:
    - {over: *observed, each: [population], test: about equal, note: M of our Gompertz fit over the observed M}
    - {minus: *observed, reduce: max, test: "> 0", note: largest excess of the Gompertz M}
    - {minus: *observed, reduce: min, test: "< 0", note: smallest excess of the Gompertz M}
092: {where: {method: gompertz}, minus: *observed, test: "> 0", note: M of our Gompertz fit minus the observed M}
093:
  function: over_next_widest
  test: clearly larger
  all:
    - {with: {column: sd_about_mode}, note: mean SDM over that of the next widest country}
    - {with: {column: years_below_mode_90}, note: the same for the 90% interval}
    - {with: {column: years_below_mode_75}, note: the same for the 75% interval}
    - {with: {column: years_below_mode_50}, note: the same for the 50% interval}
267-422 M_kannisto density_at_mode: {where: *observed}
267-422 years_below_mode_90 sd_about_mode: {where: *observed, evidence: *whole}
# The starred rows follow from the printed alpha and beta, so they rest on no data.
267-422 M_gompertz density_at_mode_gompertz years_below_mode_90_gompertz sd_about_mode_gompertz:
  function: starred
  basis: model
  note: From the printed alpha and beta
