# Sampling on the stored mechanisms: the control variate.
rule control:
    input:
        stage_inputs("control", *MESHED, "direct", "rating"),
    output:
        f"{FOLDER}/control.nc",
    log:
        f"{FOLDER}/logs/control.log",
    benchmark:
        f"{FOLDER}/benchmarks/control.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=120),
    params:
        start=start,
        arguments=stage_arguments("control"),
    shell:
        STAGE_COMMAND


# One batch of solves, with its own stream of random numbers.
rule draws:
    input:
        stage_inputs("draws", *MESHED, "control"),
    output:
        f"{FOLDER}/draws/{{batch}}.nc",
    log:
        f"{FOLDER}/logs/draws_{{batch}}.log",
    benchmark:
        f"{FOLDER}/benchmarks/draws_{{batch}}.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=120),
    params:
        start=start,
        arguments=stage_arguments("draws"),
    shell:
        STAGE_COMMAND


rule sampling:
    input:
        stage_inputs("sampling", "control", "draws"),
    output:
        f"{FOLDER}/sampling.nc",
    log:
        f"{FOLDER}/logs/sampling.log",
    benchmark:
        f"{FOLDER}/benchmarks/sampling.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("sampling"),
    shell:
        STAGE_COMMAND
