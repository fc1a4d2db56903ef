# The first solve from one share of the starts of the traffic.
rule scan:
    input:
        stage_inputs("scan"),
    output:
        f"{FOLDER}/scan/{{batch}}.nc",
    log:
        f"{FOLDER}/logs/scan_{{batch}}.log",
    benchmark:
        f"{FOLDER}/benchmarks/scan_{{batch}}.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=30),
    params:
        start=start,
        arguments=stage_arguments("scan"),
    shell:
        STAGE_COMMAND


# The worst position of the traffic in each load case, at the means.
rule positions:
    input:
        stage_inputs("positions", "scan"),
    output:
        f"{FOLDER}/positions.nc",
    log:
        f"{FOLDER}/logs/positions.log",
    benchmark:
        f"{FOLDER}/benchmarks/positions.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=60),
    params:
        start=start,
        arguments=stage_arguments("positions"),
    shell:
        STAGE_COMMAND
