"""A build that is packed and unpacked outside the checkout, and a user of it."""

import os
import shlex
from dataclasses import dataclass
from pathlib import Path

from follow_page import Mismatch, shell

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = shlex.quote(str(ROOT / "tests"))

# A plain `mpirun` then stays on shared memory and loopback, and starts on any host.
LOCAL_MPI = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


@dataclass
class User:
    """Has an empty folder, and the installed copy on every search path."""

    prefix: Path
    libraries: Path
    folder: Path

    def environment(self) -> dict[str, str]:
        return dict(
            os.environ | LOCAL_MPI,
            PATH=f"{self.prefix / 'bin'}:{os.environ['PATH']}",
            PKG_CONFIG_PATH=str(self.libraries / "pkgconfig"),
            LD_LIBRARY_PATH=str(self.libraries),
            MANPATH=str(self.prefix / "share" / "man"),
            LC_ALL="C.UTF-8",
            prefix=str(self.prefix),
            libraries=str(self.libraries),
        )

    def run(self, script: str) -> str:
        return shell(script, self.folder, self.environment())

    def expect(self, script: str, expected: str) -> None:
        output = self.run(script)
        if output.split() != expected.split():
            raise Mismatch(f"{script}\nprinted\n{output}\nand not\n{expected}")


def unpack(build: Path, folder: Path) -> Path:
    """Returns the prefix, which is not the one that the build was configured for."""
    script = shlex.join([str(ROOT / "packaging" / "deb.sh"), str(build), "."])
    shell(f'dpkg-deb --extract "$({script})" root', folder, dict(os.environ))
    return next(folder.glob("root/**/bin/rung")).parent.parent
