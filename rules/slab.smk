rule mesh:
    input:
        stage_inputs("mesh", "positions"),
    output:
        f"{FOLDER}/mesh.nc",
        f"{FOLDER}/mesh.vtu",
    log:
        f"{FOLDER}/logs/mesh.log",
    benchmark:
        f"{FOLDER}/benchmarks/mesh.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=15),
    params:
        start=start,
        arguments=stage_arguments("mesh"),
    shell:
        STAGE_COMMAND


# Bounds on the collapse load, at the means.
rule capacity:
    input:
        stage_inputs("capacity", *MESHED),
    output:
        f"{FOLDER}/capacity.nc",
        f"{FOLDER}/moments.vtu",
    log:
        f"{FOLDER}/logs/capacity.log",
    benchmark:
        f"{FOLDER}/benchmarks/capacity.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=3),
    params:
        start=start,
        arguments=stage_arguments("capacity"),
    shell:
        STAGE_COMMAND
