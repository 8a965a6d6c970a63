"""Estimate each kernel's cycles on a Cortex-A57, from the package's arm64 test binary.

QEMU lists the instructions that one call executes, and llvm-mca schedules that list. The model
has no cache misses and no mispredicted branches, which flatters the Go twins: they branch more.
"""

import re
import subprocess
import sys

TRACED = re.compile(r"/kernel\.|^slices\.")
BRANCH = re.compile(r"(b|bl|blr|br|ret|b\.\w+|cbn?z|tbn?z)\b")


def output(*command: str, stdin: str = "") -> str:
    """Run a command and return all that it prints."""
    return subprocess.run(command, input=stdin, text=True, check=True, capture_output=True).stdout


def disassemble(binary: str) -> tuple[dict[int, str], list[str], int]:
    """Return the traced functions' instructions by address, their address ranges, and the mark's address."""
    code: dict[int, str] = {}
    ranges: list[str] = []
    mark = 0
    for function in output("aarch64-linux-gnu-objdump", "-d", "--no-show-raw-insn", binary).split("\n\n"):
        header = re.match(r"([0-9a-f]+) <(.*)>:", function)
        if not header or not TRACED.search(header[2]):
            continue
        lines = re.findall(r"^ *([0-9a-f]+):\t(.*)$", function, re.MULTILINE)
        code.update((int(address, 16), text) for address, text in lines)
        ranges.append(f"0x{lines[0][0]}..0x{lines[-1][0]}")
        if header[2].endswith(".traceMark"):
            mark = int(header[1], 16)
    return code, ranges, mark


def trace(binary: str, ranges: list[str], mark: int) -> dict[str, list[int]]:
    """Return the addresses that each benchmark executes in one call."""
    single_step = "-one-insn-per-tb" if "-one-insn-per-tb" in output("qemu-aarch64", "-h") else "-singlestep"
    qemu = ["qemu-aarch64", "-cpu", "cortex-a57", single_step, "-d", "exec,nochain", "-dfilter", ",".join(ranges)]
    once = [binary, "-test.run=^$", "-test.bench=Kernels", "-test.benchtime=1x", "-test.cpu=1"]
    run = subprocess.run(qemu + once, text=True, check=True, capture_output=True)
    stretches: list[list[int]] = [[]]
    for address in re.findall(r"\[[0-9a-f]+/([0-9a-f]+)/", run.stderr):
        if int(address, 16) == mark:
            stretches.append([])
        else:
            stretches[-1].append(int(address, 16))
    names = re.findall(r"^BenchmarkKernels/(\S+)", run.stdout, re.MULTILINE)
    return dict(zip(names, stretches[1::2], strict=True))


def cycles(instructions: list[str]) -> int:
    """Schedule a straight run of instructions. Each branch becomes a plain one, and each address 0."""
    straight = ["b 0" if BRANCH.match(text) else re.sub(r"[0-9a-f]+ <.*>", "0", text) for text in instructions]
    mca = ["llvm-mca", "-mtriple=aarch64", "-mcpu=cortex-a57", "-iterations=1", "--all-views=false", "--summary-view"]
    return int(re.findall(r"Total Cycles: +(\d+)", output(*mca, stdin="\n".join(straight)))[0])


def main() -> None:
    """Print the estimates as a Markdown table."""
    code, ranges, mark = disassemble(sys.argv[1])
    cost = {name: cycles([code[a] for a in addresses]) for name, addresses in trace(sys.argv[1], ranges, mark).items()}
    print("| Kernel | NEON, cycles | Go, cycles | Ratio |\n|---|---|---|---|")
    for kernel in dict.fromkeys(name.split("/")[0] for name in cost):
        vector, plain = cost[f"{kernel}/vector"], cost[f"{kernel}/plain"]
        print(f"| `{kernel}` | {vector} | {plain} | {plain / vector:.1f} |")


if __name__ == "__main__":
    main()
