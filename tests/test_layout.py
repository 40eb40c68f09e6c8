"""What import-linter cannot hold of the layout."""

from pathlib import Path

ROOT = Path(__file__).parents[1]
TOPS = ("python", "cpp", "tests", "benchmarks", "docs")


def test_no_folder_has_more_than_fifteen_files():
    folders = [
        path for top in TOPS for path in (ROOT / top).glob("**") if path.name != "__pycache__"
    ]
    sizes = {folder: sum(path.is_file() for path in folder.iterdir()) for folder in folders}
    assert {folder: size for folder, size in sizes.items() if size > 15} == {}


def test_the_tests_mirror_the_package():
    def names(folder):
        return {path.name.lstrip("_") for path in folder.iterdir() if any(path.glob("**/*.py"))}

    # The NumPy twins, the releases' files, the kernels on ARM, and the study in examples/.
    others = {"reference", "released", "arm", "examples"}
    assert names(ROOT / "tests") - others <= names(ROOT / "python" / "windcm")
