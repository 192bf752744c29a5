"""The closing line that every check prints, and that .ci/run adds up."""

from dataclasses import dataclass


@dataclass
class Tally:
    passed: int = 0
    failed: int = 0

    def count(self, success: bool) -> None:
        if success:
            self.passed += 1
        else:
            self.failed += 1

    def close(self) -> int:
        """Prints the line and returns an exit status. To have checked nothing is to fail."""
        if self.passed == 0 and self.failed == 0:
            print("nothing was checked")
            self.failed = 1
        print(f"{self.passed} passed, {self.failed} failed", flush=True)
        return 1 if self.failed else 0
