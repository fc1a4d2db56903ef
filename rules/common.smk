from slabrel.pipeline.run import Run

RUN = Run.from_config(config)
FOLDER = RUN.pattern
STAGE = RUN.command()
STAGE_COMMAND = "{STAGE} {params.arguments:q} --log {log:q} --inputs {input:q}"


wildcard_constraints:
    study="[^/]+",
    stamp="[^/]+",


def stage_inputs(stage, *earlier):
    """The results of those earlier stages that the study has, and the stamp of what this stage reads."""
    return lambda wildcards: RUN.inputs(wildcards.study, stage, earlier)


def stage_arguments(stage):
    """They include the hash of the code, and of the part of the study, that the stage reads."""
    return lambda wildcards: RUN.arguments(wildcards.study, stage)


def memory(wildcards, attempt):
    return RUN.memory(wildcards.study) * attempt


def minutes(solves):
    return lambda wildcards, attempt: RUN.minutes(wildcards.study, solves) * attempt


localrules:
    stamp,
    check,


# A file named by the hash makes a result out of date even where Snakemake's own records are lost.
rule stamp:
    output:
        f"{FOLDER}/.stamps/{{stage}}.{{stamp}}",
    log:
        f"{FOLDER}/.stamps/.log.{{stage}}.{{stamp}}",
    conda:
        "../envs/environment.yaml"
    shell:
        'stamp={output:q}; rm -f "${{stamp%.*}}".*; touch "$stamp"'


# Scheduled only for a study that cannot be read. It fails, and says why.
rule check:
    output:
        f"{FOLDER}/.checked",
    log:
        f"{FOLDER}/logs/check.log",
    conda:
        "../envs/environment.yaml"
    threads: 1
    params:
        arguments=stage_arguments("check"),
    shell:
        STAGE_COMMAND
