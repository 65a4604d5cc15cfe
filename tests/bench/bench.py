"""Usage: bench.py GPUCRASH [speed] [triage] [limits]

Prints Markdown tables. Times are medians of wall time with the files in the page cache.
"""

import json
import shlex
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "e2e"))

import extremes
import logs
from support import context, hang_log, upload

SEARCH = ["rg", "-a", "-c", "DXGI_ERROR|VK_ERROR|GPUBreadCrumb|DRED:|PageFault|Aftermath|Fatal error|Driver Version"]


def median_ms(commands: list[list[str]], folder: Path) -> list[float]:
    """The commands take turns, so that a busy moment costs them all alike."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(5):
        hyperfine = ["hyperfine", "-N", "--warmup=1", "--runs=5", "--output=pipe", "--export-json=times.json"]
        names = [word for i in range(len(commands)) for word in ("-n", str(i))]
        subprocess.run([*hyperfine, *names, *map(shlex.join, commands)], cwd=folder, check=True, capture_output=True)
        for samples, result in zip(times, json.loads((folder / "times.json").read_text())["results"]):
            samples += result["times"]
    return [1000 * statistics.median(samples) for samples in times]


def run_once(command: list[str], folder: Path) -> tuple[float, float, dict]:
    """Seconds, peak megabytes and the JSON output."""
    timed = ["/usr/bin/time", "-q", "-f", "%e %M", "-o", "usage.txt", *command, "--format", "json"]
    output = subprocess.run(timed, cwd=folder, capture_output=True).stdout
    seconds, kilobytes = (folder / "usage.txt").read_text().split()
    return float(seconds), int(kilobytes) / 1024, json.loads(output)


def speed(program: str, folder: Path) -> None:
    generator = logs.Generator()
    generator.write_huge(folder / "huge.log", 1 << 30)
    generator.write_folder(folder / "logs", 1000)
    (folder / "one.log").write_bytes(generator.log(logs.MEDIAN_BYTES, crash=True))
    print("| Input | gpucrash | ripgrep | `wc -l` | gpucrash / ripgrep | Peak memory |\n|---|--:|--:|--:|--:|--:|")
    for title, name, crashes in (("One 1 GB log", "huge.log", 1), ("1,000 logs", "logs", 100), ("One 220 KB log with a crash", "one.log", 1)):
        _, megabytes, output = run_once([program, "analyze", name], folder)
        found = sum(report["verdict"]["gpu_crash"] for report in output["reports"])
        if found != crashes:
            sys.exit(f"{name}: found {found} crashes, not {crashes}")
        files = [str(path.relative_to(folder)) for path in folder.glob(f"{name}/*")] or [name]
        ours, search, floor = median_ms([[program, "analyze", name], [*SEARCH, name], ["wc", "-l", *files]], folder)
        print(f"| {title} | {ours:.1f} ms | {search:.1f} ms | {floor:.1f} ms | {ours / search:.2f} | {megabytes:.0f} MB |")
    (folder / "huge.log").unlink()


def triage(program: str, folder: Path) -> None:
    print("| Uploads in 200 groups | Time | Peak memory | Time from JSONL | Peak memory |\n|--:|--:|--:|--:|--:|")
    (folder / "uploads").mkdir()
    for first, count in ((0, 10_000), (10_000, 100_000)):
        for i in range(first, count):
            log = hang_log(f"Scene/Pass{chr(65 + i % 20)}{i % 200 // 20}", driver=f"56{i % 7}", day=1 + i % 28, machine=f"box{i}")
            (folder / f"uploads/{i}.uecrash").write_bytes(upload({"CrashContext.runtime-xml": context(f"UECC-{i}"), "Game.log": log}))
        subprocess.run([program, "analyze", "--format", "jsonl", "-o", "all.jsonl", "uploads"], cwd=folder, check=True)
        row = f"| {count:,} |"
        for source in ("uploads", "all.jsonl"):
            runs = [run_once([program, "triage", source], folder) for _ in range(3)]
            seconds, megabytes, output = sorted(runs, key=lambda run: run[0])[1]
            if output["totals"]["crashes"] != count:
                sys.exit(f"{source}: counted {output['totals']}")
            row += f" {seconds:.2f} s | {megabytes:.0f} MB |"
        print(row)


def limits(program: str, folder: Path) -> None:
    print("| Input | Time | Peak memory | Result |\n|---|--:|--:|---|")
    for title, pieces in {
        "A 300 MB line": extremes.long_line(300 << 20),
        "A tree 20,000 deep": extremes.deep_tree(20_000),
        "A tree 5 million wide": extremes.wide_tree(5_000_000),
        "3 million failed calls": extremes.repeated_errors(3_000_000),
        "3 million device losses": extremes.repeated_losses(3_000_000),
        "3 million ring timeouts": extremes.repeated_timeouts(3_000_000),
        "A gzip of 20 GB": extremes.gzip_bomb(20 << 30),
        "XML a million deep": extremes.deep_context(1_000_000),
    }.items():
        with (folder / "extreme").open("wb") as file:
            file.writelines(pieces)
        seconds, megabytes, output = run_once([program, "analyze", "extreme"], folder)
        (report,) = output["reports"]
        kinds = sorted({diagnostic["kind"] for diagnostic in report["diagnostics"]})
        print(f"| {title} | {seconds:.1f} s | {megabytes:.0f} MB | `{report['verdict']['class']}`, with a {' and '.join(kinds)} diagnostic |")


def main() -> None:
    parts = {"speed": speed, "triage": triage, "limits": limits}
    for name in sys.argv[2:] or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](str(Path(sys.argv[1]).resolve()), Path(folder))
        print(flush=True)


if __name__ == "__main__":
    main()
