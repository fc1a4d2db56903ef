# One rule for each stage in workflow/slabrel/pipeline/stages/, under its name.
# `snakemake --list-rules` says what each is for.
for stage in STAGES.values():

    rule:
        name:
            stage.name
        input:
            inputs_of(stage),
        output:
            *outputs_of(stage),
        log:
            FOLDER / f"logs/{job_of(stage)}.log",
        benchmark:
            FOLDER / f"benchmarks/{job_of(stage)}.tsv"
        priority: stage.solves
        conda:
            "../envs/environment.yaml"
        threads: 1
        resources:
            mem_mb=memory,
            runtime=minutes_of(stage),
        params:
            start=start,
            arguments=arguments_of(stage.name),
        shell:
            STAGE_COMMAND

    describe_last_rule(workflow, stage.function.__doc__)
