import subprocess
import sys


def test_brainflow_loads_without_setuptools():
    program = (
        "import sys; sys.modules['pkg_resources'] = None\n"
        "from bci.brainflow_library import load_brainflow\n"
        "print(load_brainflow().BoardShim.get_sampling_rate(-1))"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.stdout.split() == ["250"], result.stderr
