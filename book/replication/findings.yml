# The conclusions of each paper's abstract and last section, in our words, whether they
# hold or not. A finding's `name` completes "Trust it for". Its `claims` decide it, and
# `but` is what a reader must know besides. A paper's `matters` closes its verdict, and
# `errata` has the claims of each entry in errata.py.
horiuchi2013:
  cited: Horiuchi et al. (2013)
  matters: Only the crossover's date is in doubt.
  findings:
    - name: M as a measure of old age
      says: >-
        M depends on mortality at old ages alone, and marks the heap of old-age deaths.
      where: abstract
      claims: 001 005 043 089 090 099
      but: >-
        The paper's example has three life tables with the same old-age rates, so their
        modes agree by construction. What could fail is that real deaths have one
        old-age peak, and the claims on that are included.
    - name: M under a shift
      says: >-
        When mortality shifts to older ages, M keeps pace and remaining life expectancy
        lags.
      where: abstract
      claims: 035 036 041 042 104 105
    - name: P-splines
      says: P-splines estimate M well, even where the deaths by age are erratic.
      where: abstract
      claims: 014 015 016
      but: >-
        The paper's evidence is that French women's M is steadier by P-spline than by
        Kannisto's formula. A steady series need not be an accurate one, so we also
        [tested the accuracy](#alternatives-accuracy) on simulated deaths.
    - name: the French gender gap
      says: >-
        Trends in M can differ from those in life expectancy: the French gender gap
        turns earlier in M, and narrows more.
      where: abstract
      claims: 047 048 049 050 051
      but: >-
        We read each turn from a five-year average. The contrast
        [survives every setting](#sensitivity-headlines) of the smoother that we tried.
    - name: Japan's crossover with France
      says: >-
        Japanese women passed the French in life expectancy about 1975, and in M only
        about 1985.
      where: results
      claims: 053 054 055 056 058
      but: >-
        As for the gender gap, we read the dates from five-year averages. That M crossed
        later than life expectancy [holds under every setting](#sensitivity-headlines).
        The date is less sure, because the two yearly series of M cross several times.
    - name: laws written with M
      says: >-
        The Gompertz, logistic and Weibull laws, and their Makeham variants, can be
        written with M as a parameter.
      where: abstract
      claims: 062 063 064 079 112 117 126
  errata:
    half-year: 071 072
    equation-5: 063
    inequality-c6: 106
    subscripts: 103
    one-over-e: 119 120 133
canudas2008:
  cited: Canudas-Romo (2008)
  matters: But do not quote its Table 3, most of whose digits we miss.
  findings:
    - name: its formulas for M
      says: A law's formula for M gives the deaths and the survivors at that age.
      where: abstract
      claims: 013 015 016 030 031
    - name: the Gompertz shift
      says: >-
        A steady fall in Gompertz mortality shifts the deaths without compressing them.
      where: abstract
      claims: 023 025 026 070
    - name: the Siler model
      says: In a Siler model M rises linearly, while compression fades into a shift.
      where: abstract
      claims: 056 057 064 074
      but: >-
        How much compression there is [depends on how it is
        computed](#sensitivity-models).
    - name: the rise of M
      says: M rose linearly in five countries, and Japan took the lead.
      where: abstract
      claims: 077 078 079 087
    - name: the fall of the spread
      says: >-
        The data support the models' early changes: the deaths at the mode levelled off
        after 1950, while the spread about the mode still fell.
      where: last section
      claims: 082 088 089
      but: >-
        The trends hold, but most digits of the paper's Table 3 do not: see
        [Claim by claim](#findings-claims).
    - name: the countries' differences
      says: The countries differ, and each needs a study of its own.
      where: last section
      claims: 080 083 084 093
    - name: its doubt of a limit to life
      says: >-
        Rectangularization, the crowding of deaths towards a fixed limit of life,
        describes the last half century but may be temporary.
      where: abstract
      claims: 018 035 057 077 082 089
      but: >-
        The data show that M keeps rising while the peak of deaths has stopped growing.
        That the spread will stop falling is shown only in the models. The paper says
        "might", and no data of its time could decide.
  errata:
    alpha3: 238 239 240
    smallest-sdm: 063 264
    copied-sdm: 061 243 249 255 261
    steps: 027 028 050 052
    infant-mortality: 049
    almost-double: 009
    average-row: 208 212
    interval: 293
    window: 305 309 369
    exceptions: 089 090
ouellette2011:
  cited: Ouellette and Bourbeau (2011)
  matters: But all concern only the last few years.
  findings:
    - name: P-splines
      says: P-splines give steadier series than Kannisto's formula.
      where: abstract
      claims: 092 093
    - name: long-run compression
      says: In four countries and both sexes, M rose and the spread above it fell.
      where: abstract
      claims: 012 049
    - name: Japan's shift
      says: In Japan, compression gave way to a shift in the early 1990s.
      where: abstract
      claims: 001 053 075
      but: >-
        This holds narrowly, and [depends on the data](#sensitivity-shift). On today's
        counts the women's spread still falls, though slowly. On the counts of 2011 it
        is almost level.
    - name: a shift for Canadian, French and US women
      says: Canadian, French and US women began to shift in the early 2000s.
      where: abstract
      claims: 002 061 062 063 070
      but: >-
        French women's spread is level, as the paper says. That of Canadian and US
        women still falls. But these trends rest on six or eight years, and
        are [weak evidence either way](#sensitivity-shift).
    - name: men's recent trends
      says: >-
        The rise of M slowed for Japanese men, while the men of the other countries were
        still compressing.
      where: last section
      claims: 034 094
      but: >-
        We judge this on the last ten years of each series. From 2002 alone, US men's
        spread [rises](#sensitivity-shift), as it does in the paper's own values.
    - name: Japanese women's plateau
      says: Japanese women's M has stayed at about 91 years since the early 2000s.
      where: last section
      claims: "019"
      but: The level is right, but on today's counts M still rises in those years.
    - name: the US lag
      says: >-
        Of the four countries, the USA has the lowest M, the lowest peak and often the
        widest spread.
      where: last section
      claims: 095 096 098 099
    - name: US men's dip
      says: US men's M fell in 2004-2006.
      where: last section
      claims: 044 046
      but: >-
        We have no American counts of that time.
        [Too many survivors](#alternatives-usa) in them could have made the dip.
    - name: its case against a limit of 85
      says: >-
        Women's M lies well above the limit of Fries (1980), with a much wider spread.
      where: last section
      claims: 109 110
  errata: {usa: 027 044, a-third: 059, us-men: 085 088 094, last-year: 008 009 010}
ouellette2011surfaces:
  cited: Ouellette and Bourbeau (2011), surfaces
  matters: We suspect a revision of the US counts.
  findings:
    - name: the smoother
      says: A smooth surface over age and time leaves only random noise.
      where: last section
      claims: "007"
    - name: long-run compression
      says: >-
        In ten countries M rose with compression, for women from 1950 and for men from
        the 1970s.
      where: last section
      claims: 008 020 044 049
    - name: the US lag
      says: >-
        Old-age mortality in the USA remains high beside that of the other countries.
      where: abstract
      claims: "054"
    - name: Japan's lead in the shift
      says: Japan shows the clearest shift, in both sexes.
      where: last section
      claims: 024 025 047 048
      but: >-
        Like the other paper's, this shift [depends on the data](#sensitivity-shift),
        and on the last age that is fitted.
    - name: the fall of M in the USA
      says: In the USA, M fell for several years around 2000, in both sexes.
      where: abstract
      claims: 012 035 045 050
      but: >-
        We have no American counts of that time.
        [Too many survivors](#alternatives-usa) in them could have made the women's
        fall, but we tuned their number to fit it.
    - name: the US spread
      says: The US spread was nearly always among the widest, and at the end the widest.
      where: last section
      claims: 051 052
    - name: Canada's contrast with the USA
      says: >-
        Canada's recent trends are more like the other eight countries' than the USA's.
      where: abstract
      claims: "053"
      but: >-
        On today's counts the US mode does not fall, so Canada differs little from it.
  errata: {usa: 012 013}
vazquez2024:
  cited: Vazquez-Castillo et al. (2024)
  matters: But they are the paper's reasons to prefer DDT.
  findings:
    - name: its derivative tests (DDT)
      says: The discretized derivative tests (DDT) rest on exact properties of the mode.
      where: abstract
      claims: 005 006 008 009 010 011
    - name: DDT's likeness to P-splines
      says: DDT follows the P-spline's M closely.
      where: abstract
      claims: "020"
    - name: DDT's noise
      says: DDT fluctuates more than the P-spline, above all in small populations.
      where: last section
      claims: 021 028
    - name: the trends since 1960
      says: Both M and the rate of ageing have risen since 1960.
      where: abstract
      claims: 001 024
    - name: DDT as the most accurate method
      says: DDT is the most accurate method in most cases.
      where: last section
      claims: "038"
      but: >-
        The paper infers this from DDT's likeness to the P-spline, and never compares a
        method with a known mode. [We did](#alternatives-accuracy).
    - name: an overestimate by Kannisto's formula
      says: Kannisto's formula overestimates M.
      where: results
      claims: "037"
      but: >-
        Its estimates are indeed the highest, but that is because the other methods are
        half a year too low. The gap [all but vanishes](#sensitivity-kannisto) once they
        place each age group at its midpoint.
    - name: DDT's speed
      says: DDT needs less computation than the other methods.
      where: abstract
      claims: "027"
      but: The paper reports no times, and ours would measure our own code.
  errata: {overestimate: 023 037, exponent: 017}
