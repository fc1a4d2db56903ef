# Beta before and after each piece of evidence.
rule evidence:
    input:
        stage_inputs("evidence", *MESHED),
    output:
        f"{FOLDER}/evidence.nc",
    log:
        f"{FOLDER}/logs/evidence.log",
    benchmark:
        f"{FOLDER}/benchmarks/evidence.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=150),
    params:
        start=start,
        arguments=stage_arguments("evidence"),
    shell:
        STAGE_COMMAND


# Some of the proof loads.
rule trials:
    input:
        stage_inputs("trials", *MESHED, "capacity"),
    output:
        f"{FOLDER}/trials/{{batch}}.nc",
    log:
        f"{FOLDER}/logs/trials_{{batch}}.log",
    benchmark:
        f"{FOLDER}/benchmarks/trials_{{batch}}.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=200),
    params:
        start=start,
        arguments=stage_arguments("trials"),
    shell:
        STAGE_COMMAND


rule proof:
    input:
        stage_inputs("proof", *MESHED, "trials"),
    output:
        f"{FOLDER}/proof.nc",
    log:
        f"{FOLDER}/logs/proof.log",
    benchmark:
        f"{FOLDER}/benchmarks/proof.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=120),
    params:
        start=start,
        arguments=stage_arguments("proof"),
    shell:
        STAGE_COMMAND


# The costs at some of the load levels.
rule options:
    input:
        stage_inputs("options", *MESHED),
    output:
        f"{FOLDER}/options/{{batch}}.nc",
    log:
        f"{FOLDER}/logs/options_{{batch}}.log",
    benchmark:
        f"{FOLDER}/benchmarks/options_{{batch}}.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=300),
    params:
        start=start,
        arguments=stage_arguments("options"),
    shell:
        STAGE_COMMAND


rule decision:
    input:
        stage_inputs("decision", "options"),
    output:
        f"{FOLDER}/decision.nc",
    log:
        f"{FOLDER}/logs/decision.log",
    benchmark:
        f"{FOLDER}/benchmarks/decision.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("decision"),
    shell:
        STAGE_COMMAND
