from slabrel.pipeline.snakemake.engine import describe_last_rule
from slabrel.pipeline.snakemake.run import Run
from slabrel.pipeline.stages import STAGES

RUN = Run.of(workflow, config)
FOLDER = RUN.named / "{study}"
STAGE_COMMAND = "{params.start:q} {params.arguments:q} --log {log:q} --inputs {input:q}"
# What `snakemake --report` gathers.
GATHERED = {
    "figures/": dict(
        patterns=["{name}.png"],
        caption="captions/figure.rst",
        labels={"file": "{name}"},
    ),
    "report.html": dict(caption="captions/report.rst", labels={"file": "report"}),
}


wildcard_constraints:
    study="[^/]+",
    stamp="[^/]+",
    batch="[0-9]+",


def inputs_of(stage):
    return lambda wildcards: RUN.for_rules(RUN.inputs(wildcards.study, stage.name))


def ranked(wildcards):
    return RUN.for_rules(RUN.ranked())


def outputs_of(stage):
    for name in stage.outputs("{batch}"):
        path = directory(FOLDER / name) if name.endswith("/") else FOLDER / name
        if name in GATHERED:
            path = report(path, category="{study}", **GATHERED[name])
        yield path


def job_of(stage):
    return stage.name + "_{batch}" * bool(stage.jobs)


def arguments_of(name):
    return lambda wildcards: RUN.arguments(stage=name, **wildcards)


def start(wildcards, input):
    """Snakemake does not track a parameter that takes the input, so moving the interpreter reruns nothing."""
    return RUN.command()


def memory(wildcards, attempt):
    return RUN.memory(wildcards.study) * attempt


def minutes_of(stage):
    return (
        lambda wildcards, attempt: RUN.minutes(wildcards.study, stage.solves) * attempt
    )
