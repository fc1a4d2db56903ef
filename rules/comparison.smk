# The direct analysis again, on the upper bound.
rule upper:
    input:
        stage_inputs("upper", *MESHED, "levels"),
    output:
        f"{FOLDER}/upper.nc",
    log:
        f"{FOLDER}/logs/upper.log",
    benchmark:
        f"{FOLDER}/benchmarks/upper.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=60),
    params:
        start=start,
        arguments=stage_arguments("upper"),
    shell:
        STAGE_COMMAND


# Beta of each yield-line pattern.
rule patterns:
    input:
        stage_inputs("patterns", *MESHED, "levels"),
    output:
        f"{FOLDER}/patterns.nc",
    log:
        f"{FOLDER}/logs/patterns.log",
    benchmark:
        f"{FOLDER}/benchmarks/patterns.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=3),
    params:
        start=start,
        arguments=stage_arguments("patterns"),
    shell:
        STAGE_COMMAND


# Plastic and elastic models, with and without torsion.
rule models:
    input:
        stage_inputs("models", *MESHED),
    output:
        f"{FOLDER}/models.nc",
    log:
        f"{FOLDER}/logs/models.log",
    benchmark:
        f"{FOLDER}/benchmarks/models.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=120),
    params:
        start=start,
        arguments=stage_arguments("models"),
    shell:
        STAGE_COMMAND
