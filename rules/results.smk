rule figures:
    input:
        stage_inputs("figures", *SHOWN),
    output:
        directory(f"{FOLDER}/figures"),
    log:
        f"{FOLDER}/logs/figures.log",
    benchmark:
        f"{FOLDER}/benchmarks/figures.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("figures"),
    shell:
        STAGE_COMMAND


rule summary:
    input:
        stage_inputs("summary", *SHOWN),
    output:
        f"{FOLDER}/summary.json",
    log:
        f"{FOLDER}/logs/summary.log",
    benchmark:
        f"{FOLDER}/benchmarks/summary.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("summary"),
    shell:
        STAGE_COMMAND
