"""The code that nvcc made for real cards, as cuobjdump shows it."""

import os
import re
import subprocess
from collections import defaultdict

import pytest

from program import BUILD, ROOT

PLUGIN = BUILD / "libkrytherm-cuda.so"
REGISTERS_OF_A_BLOCK = 65536
USUAL_THREADS = 256  # of a kernel that states no bound

pytestmark = pytest.mark.skipif(not PLUGIN.exists(), reason="built without nvcc")


def dump(option):
    command = [ROOT / "build/cuobjdump/cuobjdump", option, PLUGIN]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def kernels():
    """For each architecture and kernel, its registers and its attributes."""
    found = {}
    for part in dump("--dump-elf").split("Fatbin elf code:")[1:]:
        architecture = re.search(r"arch = sm_(\d+)", part)[1]
        for name, count in re.findall(r"function: (\w+)\(\w+\)\s+register count: (\d+)", part):
            attributes = re.search(rf"^\.nv\.info\.{name}\n(.*?)\n\n", part, re.M | re.S)[1]
            found[architecture, name] = int(count), attributes
    assert len(found) > 30
    return found


def test_every_kernel_is_built_for_every_architecture(kernels):
    built = defaultdict(set)
    for architecture, name in kernels:
        built[name].add(architecture)
    asked = os.environ.get("CUDA_ARCHITECTURES", "").split() or sorted(
        set.union(*built.values()), key=int
    )
    assert [name for name in built if built[name] != set(asked)] == []
    assert f"sm_{asked[0]}.ptx" in dump("--list-ptx")


def test_no_kernel_spills_registers(kernels):
    assert [key for key, (_, attributes) in kernels.items() if "SpillRefill" in attributes] == []


def test_a_block_of_each_kernel_fits_the_registers(kernels):
    for key, (registers, attributes) in kernels.items():
        bound = re.search(r"EIATTR_MAX_THREADS\s+Format:\s+\w+\s+Value:\s+(\w+)", attributes)
        threads = int(bound[1], 16) if bound else USUAL_THREADS
        assert registers * threads <= REGISTERS_OF_A_BLOCK, key
