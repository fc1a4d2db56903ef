rule figures:
    input:
        stage_inputs("figures", *SHOWN),
    output:
        report(
            directory(f"{FOLDER}/figures"),
            patterns=["{name}.png"],
            caption="captions/figure.rst",
            category="{study}",
            labels={"file": "{name}"},
        ),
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


rule report:
    input:
        stage_inputs("report", "figures", *SHOWN),
    output:
        report(
            f"{FOLDER}/report.html",
            caption="captions/report.rst",
            category="{study}",
            labels={"file": "report"},
        ),
        directory(f"{FOLDER}/tables"),
    log:
        f"{FOLDER}/logs/report.log",
    benchmark:
        f"{FOLDER}/benchmarks/report.tsv"
    conda:
        "../envs/environment.yaml"
    threads: 1
    resources:
        mem_mb=memory,
        runtime=minutes(solves=0),
    params:
        start=start,
        arguments=stage_arguments("report"),
    shell:
        STAGE_COMMAND


rule ranking:
    input:
        lambda wildcards: RUN.summaries(),
    output:
        RUN.results / "ranking.csv",
        RUN.results / "ranking.html",
    log:
        RUN.results / ".ranking.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    params:
        start=lambda wildcards, input: RUN.command("slabrel.pipeline.rank"),
        folder=lambda wildcards, output: Path(output[0]).parent,
    shell:
        "{params.start:q} {params.folder:q} {input:q} 2>{log:q}"
