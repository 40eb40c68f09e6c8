"""What the report costs to write and to open, for farms of several sizes and ages.

`python benchmarks/report.py`. The farms are copies of two simulated turbines; one in ten has an
alarm. Times are CPU time. Opening is measured if Chromium is on the PATH.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

from windcm.store.store import Store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from large_farm import enlarge, report
from rig import RATE, Rig, signal

_RECORDINGS = 40
_SENSOR = f'files = "{{turbine}}/*.npy"\nrate = {RATE}\nrpm = 1800\ncomponents = ["bearing"]\n'
# Turbines, sensors on each, and readings of each.
_FARMS = ((20, 1, 1000), (100, 1, 1000), (100, 1, 5000), (500, 1, 1000), (500, 8, 100))


def opening(page: Path) -> str:
    """CPU seconds of the page's thread: to load it, and from a link to the first plot."""
    chromium = shutil.which("chromium")
    if not chromium:
        return "| | | "
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        tab.set_default_timeout(300_000)
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            metrics = session.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        tab.goto(page.as_uri())
        loaded = busy()
        link = tab.locator(".attention a:visible").last
        link.click()
        tab.locator(f"{link.get_attribute('href')} .scatterlayer .trace").first.wait_for(
            state="attached"
        )
        plotted = busy()
        tab.locator(".grid th a:visible").last.click()
        tab.locator("#trends .scatterlayer .trace").first.wait_for(state="attached")
        return f"| {loaded:.1f} | {plotted - loaded:.1f} | {busy() - plotted:.1f} "


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="copy the largest report to this file")
    keep = parser.parse_args().keep
    with tempfile.TemporaryDirectory() as name:
        rig = Rig(Path(name)).describe()
        rig.write_failing(range(_RECORDINGS))
        for number in range(_RECORDINGS):
            rig.write(number, signal(100 + number), "T2")
        print("| Turbines | Sensors each | Readings each | Alarms | Writing, s | MB ", end="")
        print("| Loading, s | To an alarm, s | To a trend, s |\n" + "|---" * 9 + "|")
        for turbines, sensors, readings in _FARMS:
            more = "".join(f'[[vibration]]\nname = "s{n}"\n{_SENSOR}' for n in range(1, sensors))
            rig.describe(rest=more).run()  # Also loads all that the report needs.
            folder = rig.folder / "large"
            enlarge(rig.out, folder, "T1", "T2", turbines - 2, older=readings - _RECORDINGS)
            with Store(folder) as store:
                start = time.process_time()
                page = report(rig.farm, store)
                seconds, alarms = time.process_time() - start, len(store.alarms())
            size = page.stat().st_size / 1e6
            row = f"| {turbines} | {sensors} | {readings} | {alarms} | {seconds:.1f} | {size:.1f} "
            print(f"{row}{opening(page)}|")
            if keep:
                shutil.copy(page, keep)
            shutil.rmtree(folder)


if __name__ == "__main__":
    main()
