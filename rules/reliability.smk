# The load factors of the curve.
rule levels:
    input:
        stage_inputs("levels", *MESHED, "capacity"),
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
        runtime=minutes(solves=60),
    params:
        start=start,
        arguments=stage_arguments("levels"),
    shell:
        STAGE_COMMAND


# FORM and SORM on the finite-element model, and the permitted load.
rule direct:
    input:
        stage_inputs("direct", *MESHED, "levels"),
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
        start=start,
        arguments=stage_arguments("direct"),
    shell:
        STAGE_COMMAND


rule effectivity:
    input:
        stage_inputs("effectivity", *MESHED, "levels"),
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
        start=start,
        arguments=stage_arguments("effectivity"),
    shell:
        STAGE_COMMAND


rule taylor:
    input:
        stage_inputs("taylor", *MESHED, "levels", "effectivity"),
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
        start=start,
        arguments=stage_arguments("taylor"),
    shell:
        STAGE_COMMAND


# The study's named limit states.
rule limit_states:
    input:
        stage_inputs("limit_states"),
    output:
        f"{FOLDER}/limit_states.nc",
    log:
        f"{FOLDER}/logs/limit_states.log",
    benchmark:
        f"{FOLDER}/benchmarks/limit_states.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("limit_states"),
    shell:
        STAGE_COMMAND


rule sweeps:
    input:
        stage_inputs("sweeps"),
    output:
        f"{FOLDER}/sweeps.nc",
    log:
        f"{FOLDER}/logs/sweeps.log",
    benchmark:
        f"{FOLDER}/benchmarks/sweeps.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=200),
    params:
        start=start,
        arguments=stage_arguments("sweeps"),
    shell:
        STAGE_COMMAND


# The values of parameters that meet a target.
rule inverse:
    input:
        stage_inputs("inverse"),
    output:
        f"{FOLDER}/inverse.nc",
    log:
        f"{FOLDER}/logs/inverse.log",
    benchmark:
        f"{FOLDER}/benchmarks/inverse.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=200),
    params:
        start=start,
        arguments=stage_arguments("inverse"),
    shell:
        STAGE_COMMAND
