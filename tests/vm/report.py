"""Prints one line for each check, and a total."""

import time
import traceback


class Report:
    def __init__(self):
        self.passed = self.failed = 0

    def check(self, name, function, *arguments):
        """`function` asserts, and may return a remark."""
        started = time.monotonic()
        try:
            remark, good = function(*arguments), True
        except AssertionError as error:
            remark, good = str(error) or traceback.format_exc(limit=-1), False
        except Exception:
            remark, good = traceback.format_exc(), False
        seconds = time.monotonic() - started
        self.add(good, name + (f" ({seconds:.0f} s)" if seconds >= 5 else ""), remark)
        return good

    def add(self, good, name, remark=None):
        self.passed += good
        self.failed += not good
        print(f"{'PASS' if good else 'FAIL'} {name}{f': {remark}' if remark else ''}", flush=True)

    def relay(self, output):
        """Show and count the lines of a report made elsewhere."""
        print(output.rstrip(), flush=True)
        verdicts = [line[:5] for line in output.splitlines()]
        self.passed += verdicts.count("PASS ")
        self.failed += verdicts.count("FAIL ")

    def finish(self):
        """Prints the total, and returns the exit status."""
        print(f"{self.passed} passed, {self.failed} failed")
        return 1 if self.failed or not self.passed else 0
