format: 1
code: AASHTO LFR inventory
name: AASHTO LFR operating
variable: 1.3
posting: W * RF
sources:
  posting: AASHTO Manual for Bridge Evaluation, 6B.7
