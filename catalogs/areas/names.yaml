# Other names of FAOSTAT's areas, by ISO3 or, for former states, FAOSTAT code. Ours, model-labelled.
# FAOSTAT's own names and ISO3 codes need no entry. Case, accents and punctuation do not matter, and
# St., Is., Rep., Dem. and & are read as the words they stand for.
names:
  BES: [Bonaire, "Bonaire, St Eustatius, Saba"]
  BHS: ["Bahamas, The"]
  BOL: [Bolivia, Bolivia (Plur. State of)]
  BRN: [Brunei]
  CAF: [Central African Rep.]
  # UNdata, Ember and the World Bank list Hong Kong, Macao and Taiwan apart from "China".
  CHN: [China, People's Republic of China]
  CIV: [Ivory Coast]
  COD: [Democratic Republic of Congo, DR Congo, "Congo, Dem. Rep.", Congo (Kinshasa)]
  COG: [Republic of the Congo, "Congo, Rep.", Congo (Brazzaville)]
  CPV: [Cape Verde]
  CZE: [Czech Republic]
  EGY: ["Egypt, Arab Rep."]
  FLK: [Falkland Islands]
  FRO: [Faeroe Islands]
  FSM: [Micronesia (Fed. States of), Micronesia (country), "Micronesia, Fed. Sts."]
  GBR: [United Kingdom, UK]
  GMB: ["Gambia, The"]
  HKG: [Hong Kong, "Hong Kong SAR, China", Hong Kong (China)]
  IRN: [Iran, "Iran, Islamic Rep.", Islamic Republic of Iran]
  KGZ: [Kyrgyz Republic]
  KNA: [St. Kitts-Nevis]
  KOR: [South Korea, "Korea, Republic of", "Korea, Rep."]
  LAO: [Laos, Lao PDR]
  MAC: [Macao, Macau, "Macao SAR, China"]
  MDA: [Moldova]
  MKD: [Macedonia, T.F.Yug.Rep. Macedonia, The former Yugoslav Republic of Macedonia, Republic of North Macedonia]
  NLD: [Netherlands, Netherlands (Kingd. of the)]
  PRK: [North Korea, "Korea, Dem.Ppl's.Rep.", "Korea, Dem. People's Rep."]
  PSE: [State of Palestine, Occupied Palestinian Territory, West Bank and Gaza]
  RUS: [Russia]
  SHN: [Saint Helena, St. Helena and Depend.]
  SPM: [St. Pierre-Miquelon]
  SVK: [Slovak Republic]
  SWZ: [Swaziland]
  SYR: [Syria]
  TLS: [East Timor]
  TUR: [Turkey]
  # "Other Asia" is the name under which United Nations statistics hold Taiwan.
  TWN: [Taiwan, Other Asia, Chinese Taipei]
  TZA: [Tanzania]
  USA: [United States, US]
  VCT: [St. Vincent-Grenadines]
  VEN: [Venezuela, Venezuela (Bolivar. Rep.), "Venezuela, RB"]
  VIR: [Virgin Islands (U.S.), US Virgin Islands]
  WLF: [Wallis and Futuna]
  YEM: ["Yemen, Rep."]
  51: [Czechoslovakia (former)]
  62: ["Ethiopia, incl. Eritrea", Ethiopia (former)]
  77: [German Dem. R. (former), German Democratic Republic, East Germany]
  78: ["Germany, Fed. R. (former)", West Germany]
  151: [Netherlands Antilles, Neth. Antilles (former)]
  164: [Pacific Islands (former)]
  206: [Former Sudan]
  228: [USSR (former), Soviet Union, Former Soviet Union]
  246: [Yemen Arab Rep. (former), North Yemen]
  247: ["Yemen, Dem. (former)", South Yemen]
  248: ["Yugoslavia, SFR (former)", Yugoslavia, Former Yugoslavia]

# The two-letter codes of the countries that Eurostat covers; it writes EL for Greece. They are read in
# energy's tables alone, since elsewhere BE or MT may be a province.
two_letters:
  {"AL": ALB, "AT": AUT, "BA": BIH, "BE": BEL, "BG": BGR, "CH": CHE, "CY": CYP, "CZ": CZE, "DE": DEU,
   "DK": DNK, "EE": EST, "EL": GRC, "GR": GRC, "ES": ESP, "FI": FIN, "FR": FRA, "GE": GEO, "HR": HRV,
   "HU": HUN, "IE": IRL, "IS": ISL, "IT": ITA, "LI": LIE, "LT": LTU, "LU": LUX, "LV": LVA, "MD": MDA,
   "ME": MNE, "MK": MKD, "MT": MLT, "NL": NLD, "NO": NOR, "PL": POL, "PT": PRT, "RO": ROU, "RS": SRB,
   "SE": SWE, "SI": SVN, "SK": SVK, "TR": TUR, "UA": UKR, "XK": XKX}
