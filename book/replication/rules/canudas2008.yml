# Canudas-Romo (2008), judged on the working paper, which differs from the published
# article.
# Models are integrated exactly. The paper's apparent one-year steps are among the
# trials.
downloaded: 2005
quantities:
  M_kannisto: {column: mode}
  M_gompertz: {column: mode}
  M_siler: {column: mode}
  M_logistic: {column: mode}

# Figure 1
001 002 004 005: {where: {age: 0}}
003 006: {where: {age: 0}, column: 100 * density_at_mode, note: "d(M), in percent"}

# The formulas, against numerical integration and search
010:
  table: &identities support-canudas2008-identities
  where: {identity: "2: life expectancy is the mean age at death"}
  column: error
  test: exact
  note: &error "the relative error of the formula against the numerical value"
011:
  table: *identities
  where: {identity: "4: the hazard at M equals its relative slope"}
  column: error
  test: exact
  note: *error
012:
  table: *identities
  where: {identity: Survival has its inflection at M}
  column: error
  test: exact
  note: *error
013:
  table: *identities
  where: {identity: "6: Gompertz M"}
  column: error
  test: exact
  note: *error
014:
  table: *identities
  where: {identity: "7: Gompertz survival"}
  column: error
  test: exact
  note: *error
015:
  table: *identities
  where: {identity: "8: Gompertz survival at M"}
  column: error
  test: exact
  note: *error
016:
  table: *identities
  where: {identity: "9: Gompertz deaths at M"}
  column: error
  test: exact
  note: *error
018:
  all:
    - table: *identities
      where: {identity: Limit of Gompertz deaths at M}
      column: error
      test: exact
      note: *error
    - table: &gompertz support-canudas2008-gompertz
      column: mode
      reduce: slope
      test: "> 0"
      note: the slope of M as the hazard at birth falls
029:
  table: *identities
  where: {identity: "12: logistic survival"}
  column: error
  test: exact
  note: *error
030:
  table: *identities
  where: {identity: "13: logistic M"}
  column: error
  test: exact
  note: *error
031:
  table: *identities
  where: {identity: "14: logistic deaths at M"}
  column: error
  test: exact
  note: *error
065:
  table: *identities
  where: {identity: "17: deaths within A years of M"}
  column: error
  test: exact
  note: *error
066:
  table: *identities
  where: {identity: "18: Gompertz years before M"}
  column: error
  test: exact
  note: *error

# The Gompertz shift
017 024: {table: *gompertz, where: {t: latest}}
022 027 028 067-069: {table: *gompertz}
023: {table: *gompertz, column: mode, reduce: slope}
025: {table: *gompertz, column: mode, reduce: change}
070:
  table: *gompertz
  all:
    - column: years_below_mode_90
      reduce: change
      test: "> 0"
      note: the change in the 90% interval
    - column: years_below_mode_75
      reduce: change
      test: "> 0"
      note: the change in the 75% interval
    - column: years_below_mode_50
      reduce: change
      test: "> 0"
      note: the change in the 50% interval
    - column: years_below_mode_90
      reduce: range
      test: same spread
      note: the range of the 90% interval
    - column: years_below_mode_75
      reduce: range
      test: same spread
      note: the range of the 75% interval
    - column: years_below_mode_50
      reduce: range
      test: same spread
      note: the range of the 50% interval

# The logistic model and Table 1
034: {table: support-canudas2008-logistic, where: {alpha: -11}}
# Only the rounding of alpha is allowed for. That the printed beta was used shows in
# d(M), which needs no slack.
094-205 M_logistic:
  interval: &rounding [mode - 0.05 / beta, mode + 0.05 / beta]
  basis: model
094-205 density_at_mode: {basis: model}
208 212: {where: {population: average}, interval: *rounding, basis: model}
209 213: {where: {population: average}, basis: model}

# The Siler model
049:
  table: &versions support-canudas2008-siler
  where: {parameters: Text, method: exact}
  column: 1000 * hazard_age_0
  note: the hazard at birth, which the paper calls infant mortality
050-052: {table: *versions, where: {parameters: Text, method: exact}}
053:
  table: support-canudas2008-sweden
  column: 1000 * q0
  note: deaths in the first year per thousand born
054: {table: support-canudas2008-sweden}
055:
  table: support-canudas2008-sweden
  column: mode // 1
  note: "the whole age with most deaths, within which Kannisto's formula stays"
056:
  all:
    - {reduce: r2, test: linear, note: the R² of a straight line through M}
    - {reduce: slope, test: "> 0", note: the slope of M}
058: {not checkable: quoted, note: Robine (2001).}
071-073: {table: *versions, where: {parameters: Figure 3a, method: exact}}
075 076: {not checkable: quoted, note: Cheung et al. (2005).}

# Table 2
059:
  where: {method: exact}
  reduce: r2
  test: linear
  note: the R² of a straight line through M
060 061 235-237 241-243 247-249 253-255 259-261:
  where: {model: Gompertz, method: exact}
062 238-240 244-246 250-252 256-258 262-264:
  table: *versions
  where: &titled {parameters: Figure 3b, method: exact}
  note: "the exact value with the parameters in the table's title, which are those of
    Figure 3b"
063:
  table: *versions
  where: *titled
  reduce: min
  note: "the lowest SDM with the parameters in the table's title"

# Figure 4
077:
  all:
    - {reduce: r2, test: linear, note: the R² of a straight line through M}
    - {reduce: slope, test: "> 0", note: the slope of M}
083: {reduce: slope, test: "< 0", note: the slope of d(M)}
084: {reduce: slope, test: "> 0", note: the slope of d(M)}

# Table 3
087:
  where: &observed {method: life table}
  reduce: change
  test: "> 0"
  note: the change in M
090:
  where: *observed
  reduce: change
  test: "> 0"
  all:
    - {column: sd_about_mode, note: the change in SDM}
    - {column: years_below_mode_90, note: the change in the 90% interval}
    - {column: years_below_mode_75, note: the change in the 75% interval}
    - {column: years_below_mode_50, note: the change in the 50% interval}
267-422 M_kannisto density_at_mode years_below_mode_90 sd_about_mode: {where: *observed}

# A spread is measured from its own row's M.
computed from:
  239 240 245 246 251 252 257 258 263 264: 238-262 M_siler
  267-422 years_below_mode_90 sd_about_mode: 267-422 M_kannisto
  "090": "415"

discarded:
  - the first local peak of deaths, for Table 3
  - the last local peak of deaths, for Table 3

trials:
  both sexes:
    cause: unstated choice
    tried: the mean of the women's and the men's values, in place of one life table for
      both
    found: by search, as the better of two readings of Figure 1
    claims: 001-006
    change: {table: support-alternatives-sexes, where: {age: any}}
  averaged mode:
    cause: unstated choice
    tried: the five-year moving average
    claims: 002 005
    change: {table: canudas2008-fig4a, where: {age: any}}
  averaged height:
    cause: unstated choice
    tried: the five-year moving average
    claims: 003 006
    change: {table: canudas2008-fig4b, where: {age: any}}
  own ratio:
    cause: loose wording
    tried: the ratio of the paper's own two values, 1.62, in place of "almost double"
    shown_by: the paper itself
    claims: 009
    change: {times: 1.62}
  e0 in steps:
    cause: unstated choice
    tried: a life table in one-year steps
    claims: 027 028
    change: {column: e0_in_steps}
  steps:
    cause: unstated choice
    tried: a life table in one-year steps
    claims: 050-052 060 061 071-073 235-237 241-243 247-249 253-255 259-261
    change: {where: {method: steps}}
  copied:
    cause: misprint
    tried: the value at time 0, in one-year steps, as if copied down the column
    found: by search, on seeing that the column never changes
    claims: 061 237 243 249 255 261
    change: {where: {method: steps, t: 0}}
  alpha3:
    cause: misprint
    tried: the alpha3 = -11 of Figure 3a
    shown_by: the paper itself
    claims: &siler 062 063 238-240 244-246 250-252 256-258 262-264
    change: {where: {parameters: Figure 3a}}
  alpha3 in steps:
    cause: misprint
    tried: the alpha3 = -11 of Figure 3a, in one-year steps
    claims: *siler
    change: {where: {parameters: Figure 3a, method: steps}}
  unrounded levels:
    cause: misprint
    tried: alpha3 = -11 with the text's unrounded infant and background levels, in
      one-year steps
    claims: *siler
    change: {where: {parameters: Text with -11, method: steps}}
  "15.72":
    cause: misprint
    tried: the 15.72 of Table 2, with alpha3 = -11 and the text's unrounded levels, in
      one-year steps
    shown_by: the paper itself
    claims: 063
    printed: 15.72
    change: {where: {parameters: Text with -11, method: steps}}
  late window:
    cause: unstated choice
    tried: M averaged from one year before to three after, and the spread around it in
      the single year, at whole ages
    found: by search, as the best of nine windows
    best_of: 9
    patch:
      table: &table3 support-alternatives-table3
      where: {reading: late window}
      into: [canudas2008-tab3]
  printed mode:
    cause: unstated choice
    tried: the spread around the paper's own M in the single year, at whole ages
    found: by search, on seeing that each interval ends in the same digit as its M
    patch: {table: *table3, where: {reading: printed mode}, into: [canudas2008-tab3]}
