"""Every stage of the workflow. Each imports what it alone needs, since the Snakefile imports them all."""

# isort: off
from slabrel.pipeline.stages import slab, further, showing  # noqa: F401 (each after those that it reads)
from slabrel.pipeline.stages.declaration import STAGES as STAGES
