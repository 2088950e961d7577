# Units of area in users' tables, each with its hectares. Case, spaces and punctuation do not matter.
ha: 1
kha: 1000
km2: 100
1000 ha: 1000
hectares: 1
hectare: 1
thousand ha: 1000
thousand hectares: 1000
1000 hectares: 1000
"'000 ha": 1000
kilohectares: 1000
sq km: 100
square kilometres: 100
square kilometers: 100
