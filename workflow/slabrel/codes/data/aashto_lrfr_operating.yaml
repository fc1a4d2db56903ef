format: 1
code: AASHTO LRFR inventory
name: AASHTO LRFR operating
variable: 1.35
