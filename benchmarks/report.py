"""What the report costs to write and to open, for farms of several sizes and ages.

`python benchmarks/report.py`. The farms are copies of two simulated turbines; one in ten has an
alarm. Opening is measured if Chromium is on the PATH.
"""

import argparse
import shutil
import sys
import tempfile
import time
from pathlib import Path

from windcm.monitoring.store import Store

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from large_farm import enlarge, report
from rig import Rig, signal

_RECORDINGS = 40
# Turbines, and readings of each.
_FARMS = ((100, 1000), (100, 5000), (500, 1000))


def opening(page: Path) -> str:
    """Seconds to the first paint, to the end of loading, and from an alarm's link to its plot."""
    chromium = shutil.which("chromium")
    if not chromium:
        return "| | | "
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        tab.set_default_timeout(300_000)
        tab.goto(page.as_uri())
        link = tab.locator(".attention a").nth(7)
        plot = tab.locator(f"{link.get_attribute('href')} .scatterlayer .trace").first
        start = time.perf_counter()
        link.click()
        plot.wait_for(state="attached")
        followed = time.perf_counter() - start
        painted, loaded = tab.evaluate(
            "[performance.getEntriesByName('first-contentful-paint')[0].startTime,"
            " performance.getEntriesByType('navigation')[0].loadEventEnd]"
        )
    return f"| {painted / 1000:.1f} | {loaded / 1000:.1f} | {followed:.1f} "


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="copy the largest report to this file")
    keep = parser.parse_args().keep
    with tempfile.TemporaryDirectory() as name:
        rig = Rig(Path(name)).describe()
        rig.write_failing(range(_RECORDINGS))
        for number in range(_RECORDINGS):
            rig.write(number, signal(100 + number), "T2")
        rig.run()
        print("| Turbines | Readings each | Alarms | Writing, CPU s | MB ", end="")
        print("| First paint, s | Loaded, s | Link to plot, s |\n" + "|---" * 8 + "|")
        for turbines, readings in _FARMS:
            folder = rig.folder / "large"
            enlarge(rig.out, folder, "T1", "T2", turbines - 2, older=readings - _RECORDINGS)
            with Store(folder) as store:
                start = time.process_time()
                page = report(rig.farm, store)
                seconds, alarms = time.process_time() - start, len(store.alarms())
            size = page.stat().st_size / 1e6
            row = f"| {turbines} | {readings} | {alarms} | {seconds:.1f} | {size:.1f} "
            print(f"{row}{opening(page)}|")
            if keep:
                shutil.copy(page, keep)
            shutil.rmtree(folder)


if __name__ == "__main__":
    main()
