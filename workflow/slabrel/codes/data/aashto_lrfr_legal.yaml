format: 1
code: AASHTO LRFR inventory
name: AASHTO LRFR legal
variable: 1.45  # 1.3 for up to 1,000 trucks a day in one direction, and 1.45 for 5,000 or an unknown number
vehicles: {Type 3: null, Type 3S2: null, Type 3-3: null, SU4: null, SU5: null, SU6: null, SU7: null,
           EV2: null, EV3: null}
posting: max(W * (RF - 0.3) / 0.7, 0)
least_posting: 2.7216  # t, which is 3 short tons
sources:
  loads: AASHTO Manual for Bridge Evaluation, 6A.4.2.2 and 6A.4.4.2.3
  posting: AASHTO Manual for Bridge Evaluation, 6A.8.1 and 6A.8.3
