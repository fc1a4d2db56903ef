# Every limit state of the slab under the loads as given, now.
rule rating:
    input:
        stage_inputs("rating", *MESHED),
    output:
        f"{FOLDER}/rating.nc",
    log:
        f"{FOLDER}/logs/rating.log",
    benchmark:
        f"{FOLDER}/benchmarks/rating.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=80),
    params:
        start=start,
        arguments=stage_arguments("rating"),
    shell:
        STAGE_COMMAND


# The same at some of the times of the profile.
rule years:
    input:
        stage_inputs("years", *MESHED),
    output:
        f"{FOLDER}/years/{{batch}}.nc",
    log:
        f"{FOLDER}/logs/years_{{batch}}.log",
    benchmark:
        f"{FOLDER}/benchmarks/years_{{batch}}.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=200),
    params:
        start=start,
        arguments=stage_arguments("years"),
    shell:
        STAGE_COMMAND


rule profile:
    input:
        stage_inputs("profile", "years"),
    output:
        f"{FOLDER}/profile.nc",
    log:
        f"{FOLDER}/logs/profile.log",
    benchmark:
        f"{FOLDER}/benchmarks/profile.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("profile"),
    shell:
        STAGE_COMMAND
