# The load factors of the curve.
rule levels:
    input:
        stage_inputs("levels", "mesh", "capacity"),
    output:
        f"{FOLDER}/levels.nc",
    log:
        f"{FOLDER}/logs/levels.log",
    benchmark:
        f"{FOLDER}/benchmarks/levels.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=10),
    params:
        arguments=stage_arguments("levels"),
    shell:
        STAGE_COMMAND


# FORM and SORM on the finite-element model, and the permitted load.
rule direct:
    input:
        stage_inputs("direct", "mesh", "levels"),
    output:
        f"{FOLDER}/direct.nc",
    log:
        f"{FOLDER}/logs/direct.log",
    benchmark:
        f"{FOLDER}/benchmarks/direct.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=80),
    params:
        arguments=stage_arguments("direct"),
    shell:
        STAGE_COMMAND


rule effectivity:
    input:
        stage_inputs("effectivity", "mesh", "levels"),
    output:
        f"{FOLDER}/effectivity.nc",
    log:
        f"{FOLDER}/logs/effectivity.log",
    benchmark:
        f"{FOLDER}/benchmarks/effectivity.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=40),
    params:
        arguments=stage_arguments("effectivity"),
    shell:
        STAGE_COMMAND


rule taylor:
    input:
        stage_inputs("taylor", "mesh", "levels", "effectivity"),
    output:
        f"{FOLDER}/taylor.nc",
    log:
        f"{FOLDER}/logs/taylor.log",
    benchmark:
        f"{FOLDER}/benchmarks/taylor.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=10),
    params:
        arguments=stage_arguments("taylor"),
    shell:
        STAGE_COMMAND
