# Reliability of concrete slabs. config/README.md describes the settings.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.20")

# In a checkout or an unpacked archive, use the package that lies beside this file.
BESIDE = Path(str(workflow.current_basedir), "workflow")
if Path(BESIDE, "slabrel").is_dir():
    sys.path.insert(0, str(BESIDE))

if "studies" not in config:

    configfile: "config/config.yaml"


report: "rules/captions/workflow.rst"


include: "rules/common.smk"
include: "rules/planning.smk"
include: "rules/traffic.smk"
include: "rules/slab.smk"
include: "rules/comparison.smk"
include: "rules/reliability.smk"
include: "rules/rating.smk"
include: "rules/evidence.smk"
include: "rules/sampling.smk"
include: "rules/results.smk"


rule all:
    default_target: True
    input:
        RUN.targets(RUN.studies),
        RUN.ranking,


rule examples:
    input:
        lambda wildcards: RUN.targets(RUN.examples),


onstart:
    RUN.start()


onsuccess:
    RUN.finish()


onerror:
    RUN.finish()
