"""Whole runs on two cores, and the closing of the bracket, each against the last release."""

import copy
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
import yaml
from earlier import BASELINE, ROOT, checkout, measured

IN_ZONES = ROOT / "benchmarks/three_spans_in_zones.yaml"
SLABS = "one_way_strip", "square_simple", "square_clamped", "skew_deck"
BRACKET = """
import json, time, slabrel, clarabel, cvxpy
collapse, start = slabrel.collapse, time.process_time()
result = collapse({study!r}, gap={gap})
print(json.dumps([time.process_time() - start, *(float(result[key]) for key in ("lower", "upper", "gap"))]))
"""
SLABREL = "-c", "from slabrel.cli import main; raise SystemExit(main())"


def run(code: Path, folder: Path, *arguments: str) -> tuple[float, float]:
    """Seconds on the clock, and the MB of the largest process."""
    environment, start, memory = os.environ | {"PYTHONPATH": str(code / "workflow")}, time.perf_counter(), 0
    with tempfile.TemporaryFile() as output:
        process = psutil.Popen([sys.executable, *arguments], cwd=folder, env=environment, stdout=output, stderr=output)
        while True:
            with suppress(psutil.TimeoutExpired):
                status = process.wait(1)
                break
            with suppress(psutil.Error):
                memory = max(memory, *(own.memory_info().rss for own in (process, *process.children(True))))
        output.seek(0)
        if status:
            raise subprocess.SubprocessError(output.read().decode())
    return time.perf_counter() - start, memory / 2**20


def in_solver(results: Path) -> str:
    logs = "".join(path.read_text() for path in results.glob("*/logs/*.log"))
    spent = [(float(a), float(b)) for a, b in re.findall(r"done in (\S+) s of processor time, (\S+) s", logs)]
    whole, solving = map(sum, zip(*spent, strict=True))
    return f"{solving / whole:.0%} of the jobs' {whole:.0f} s in the solver"


def by_turns(now: Path, then: Path, name: str, *arguments: str) -> None:
    """Three runs of each version by turns, since a shared machine's speed drifts."""
    times, memory = [], 0.0
    for _ in range(3):
        for own in (now, then):
            shutil.rmtree(own / "results", ignore_errors=True)
        (ours, size), (theirs, _) = (run(own, own, *arguments) for own in (now, then))
        times, memory = [*times, (ours, theirs)], max(memory, size)
    ours, theirs = map(statistics.mean, zip(*times, strict=True))
    print(f"{name}: {ours:.0f} s and {memory:.0f} MB, {in_solver(now / 'results')}; {theirs:.0f} s at {BASELINE}")
    print(f"  Ratio {theirs / ours:.2f}, of", *(f"{b / a:.2f}" for a, b in times))
    logs = ("".join(path.read_text() for path in own.glob("results/*/logs/*.log")) for own in (now, then))
    print("  Solves: {} against {}".format(*(len(re.findall(r"solve \d+:", text)) for text in logs)))


def main_job() -> None:
    with checkout() as now, checkout(BASELINE) as then:
        by_turns(now, then, "Main job", "-m", "snakemake", "--cores", "2")
        studies = [str(path) for path in sorted(now.glob("config/studies/salpetermosevej_example_[12].yaml"))]
        for name, words in (("run", (*SLABREL, "run", *studies)), ("check", (*SLABREL, "check", studies[0]))):
            print(f"  slabrel {name}, with nothing to compute: {run(now, now, *words)[0]:.1f} s")
        print(f"  snakemake, with nothing to do: {run(now, now, '-m', 'snakemake', '--cores', '2')[0]:.1f} s")


def three_spans() -> None:
    with checkout() as now, checkout(BASELINE) as then:
        by_turns(now, then, "Three spans", *SLABREL, "run", str(IN_ZONES), "--cores", "2")


def real_sections() -> None:
    """The shipped three spans, against the same deck with whole bars, one thickness and no beams."""
    real = yaml.safe_load((ROOT / "config/studies/three_spans_on_columns.yaml").read_text())
    plain = copy.deepcopy(real)
    section = plain["slab"]["section"]
    section["thickness"] = min(depth for _, depth in section["thickness"]["stations"])
    del plain["slab"]["beams"], section["layers"]["over_piers"]["extent"]

    def once(own: Path, study: dict) -> float:
        shutil.rmtree(own / "results", ignore_errors=True)
        (own / "deck.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
        return run(own, own, *SLABREL, "run", "deck.yaml", "--cores", "2")[0]

    with checkout() as now:
        times = [(once(now, real), once(now, plain)) for _ in range(2)]
    ours, theirs = map(statistics.mean, zip(*times, strict=True))
    print(f"With extents, haunches and beams: {ours:.0f} s; without: {theirs:.0f} s")
    print(f"  Ratio {ours / theirs:.2f}, of", *(f"{a / b:.2f}" for a, b in times))


def table() -> None:
    """The shipped US slab, rated for one vehicle and for ten."""
    names = "Type 3", "Type 3S2", "Type 3-3", "SU4", "SU5", "SU6", "SU7", "EV2", "EV3", "HS20"
    with checkout() as now:
        command = *SLABREL, "rate", "config/studies/us_slab.yaml", "--cores", "2"
        one, ten = (run(now, now, *command, *(f"--vehicle={own}" for own in names[:count]))[0] for count in (1, 10))
    print(f"One vehicle: {one:.0f} s; ten: {ten:.0f} s; ratio {ten / one:.1f}")


def permit() -> None:
    """One more lorry on three spans, after a run. Each call starts from the run's own solves."""
    study = str(IN_ZONES)
    call = f"import slabrel; slabrel.permit('{study}', 'lorry 3 axles', results='copy/{IN_ZONES.stem}')"

    def once(own: Path) -> float:
        shutil.rmtree(own / "copy", ignore_errors=True)
        shutil.copytree(own / "results", own / "copy")
        return run(own, own, "-c", call)[0]

    with checkout() as now, checkout(BASELINE) as then:
        for own in (now, then):
            run(own, own, *SLABREL, "run", study, "--cores", "2")
        ours, theirs = map(statistics.mean, zip(*((once(now), once(then)) for _ in range(3)), strict=True))
    print(f"A permit on three spans: {ours:.1f} s; {theirs:.1f} s at {BASELINE}; ratio {theirs / ours:.2f}")


def bracket() -> None:
    paths = [
        *(ROOT / f"tests/slabs/{name}.yaml" for name in SLABS),
        ROOT / "config/studies/salpetermosevej_example_1.yaml",
    ]
    for path in paths:
        study = {key: own for key, own in yaml.safe_load(path.read_text()).items() if key != "assumptions"}
        seconds, lower, upper, gap = measured(BRACKET.format(study=study, gap=0.0025))
        theirs = measured(BRACKET.format(study=study, gap=0.0025), BASELINE)[0]
        print(f"{path.stem}: {lower:.5g} to {upper:.5g} ({gap:.2%}) in {seconds:.1f} s", end="; ")
        print(f"{theirs:.1f} s at {BASELINE}; ratio {seconds / theirs:.1f}")


def stock() -> None:
    """Strips of different spans, on a coarse mesh."""
    study = yaml.safe_load((ROOT / "tests/slabs/one_way_strip.yaml").read_text())
    study |= {"variables": {"Z": {"distribution": "lognormal", "mean": 1, "cov": 0.1}}}
    study |= {"checks": {"collapse": {"uncertainty": "Z"}}}
    study["analysis"] = {"facets": "exact", "mesh_size": 3, "load_factors": [1], "target_beta": 4.7}
    outline = study["slab"]["outline"]
    for count in (10, 100):
        with checkout() as now, tempfile.TemporaryDirectory() as folder:
            for number in range(count):
                study["slab"]["outline"] = [[x * (1 + number / count / 5), y] for x, y in outline]
                Path(folder, f"bridge_{number}.yaml").write_text(yaml.safe_dump(study))
            seconds, memory = run(now, Path(folder), *SLABREL, "run", "--cores", "2")
            print(f"{count} bridges: {seconds:.0f} s, at most {memory:.0f} MB, {in_solver(Path(folder, 'results'))}")


RUNS = main_job, three_spans, real_sections, table, permit, bracket, stock
