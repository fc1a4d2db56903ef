# Snakemake applies this profile by itself.
keep-going: true  # one bad study does not stop the others
rerun-incomplete: true
# Snakemake's lock outlives a killed run. The workflow takes one that ends with the process instead.
nolock: true
scheduler: greedy
scheduler-subsample: 32  # or it weighs every waiting job of a whole stock, each time that one ends
printshellcmds: false
quiet: host
