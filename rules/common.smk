from slabrel.pipeline.run import Run

RUN = Run.from_config(config)
FOLDER = RUN.pattern
STAGE_COMMAND = "{params.start:q} {params.arguments:q} --log {log:q} --inputs {input:q}"
MESHED = "positions", "mesh"
SHOWN = """
    positions mesh capacity direct upper effectivity taylor patterns models
    rating profile evidence proof decision sampling limit_states sweeps inverse
""".split()


wildcard_constraints:
    study="[^/]+",
    stamp="[^/]+",
    batch="[0-9]+",


def stage_inputs(stage, *earlier):
    """The results of those earlier stages that the study has, and the stamp of what this stage reads."""
    return lambda wildcards: RUN.inputs(wildcards.study, stage, earlier)


def stage_arguments(stage):
    """They include the hash of the code, and of the part of the study, that the stage reads."""
    return lambda wildcards: RUN.arguments(
        wildcards.study, stage, wildcards.get("batch")
    )


def start(wildcards, input):
    """Snakemake does not track a parameter that takes the input, so moving the interpreter reruns nothing."""
    return RUN.command()


def memory(wildcards, attempt):
    return RUN.memory(wildcards.study) * attempt


def minutes(solves):
    return lambda wildcards, attempt: RUN.minutes(wildcards.study, solves) * attempt
