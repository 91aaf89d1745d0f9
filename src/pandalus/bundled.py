"""Where the workflow, the templates and the examples are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
BUNDLE = PACKAGE / "_bundled" if (PACKAGE / "_bundled").is_dir() else PACKAGE.parents[1]
RULES = BUNDLE / "workflow" / "rules"
TEMPLATES = Path("reports/templates")
LANGUAGES = Path("reports/languages")
SHIPPED_LANGUAGES = ("en", "fr")

if __name__ == "__main__":
    print(BUNDLE / TEMPLATES)
