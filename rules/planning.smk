localrules:
    stamp,
    check,


# A file named by the hash makes a result out of date even where Snakemake's own records are lost.
rule stamp:
    output:
        f"{FOLDER}/.stamps/{{stage}}.{{stamp}}",
    log:
        f"{FOLDER}/.stamps/.log.{{stage}}.{{stamp}}",
    conda:
        "../envs/environment.yaml"
    shell:
        'stamp={output:q}; rm -f "${{stamp%.*}}".*; touch "$stamp"'


# Scheduled only for a study that cannot be read. It fails, and says why.
rule check:
    output:
        f"{FOLDER}/.checked",
    log:
        f"{FOLDER}/logs/check.log",
    conda:
        "../envs/environment.yaml"
    threads: 1
    params:
        start=start,
        arguments=stage_arguments("check"),
    shell:
        STAGE_COMMAND
