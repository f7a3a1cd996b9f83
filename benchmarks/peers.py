"""The environment of the peers that are no dependencies of symlind."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
ENVIRONMENT = ROOT / ".venv-peers"
PYTHON = ENVIRONMENT / "bin" / "python"


def installed(peer: str) -> bool:
    """Install one peer at its pinned version, apart from symlind's own environment."""
    commands = [] if PYTHON.exists() else [[sys.executable, "-m", "venv", str(ENVIRONMENT)]]
    commands.append([str(PYTHON), "-m", "pip", "install", "--constraint", str(ROOT / "benchmarks/peers.txt"), peer])
    return all(subprocess.run(command, capture_output=True).returncode == 0 for command in commands)
