format: 1
code: AASHTO LFR inventory
name: AASHTO LFR operating
variable: 1.3
posting: W * RF
least_posting: 2.7216  # t, which is 3 short tons
sources:
  posting: AASHTO Manual for Bridge Evaluation, 6B.7
