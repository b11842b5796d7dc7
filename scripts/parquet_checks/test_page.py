"""docs/your-table.md does what it shows."""

import contextlib
import os
import re
import subprocess
import sys

import duckdb
from harness import ROOT, RULEFOLD, Case


class Page(Case):
    def execute(self, language: str, code: str) -> str:
        """Run a block in the test's folder, and return what it prints."""
        if language == "sql":
            with contextlib.chdir(self.dir), duckdb.connect() as connection:
                return str(connection.sql(code))
        command = {"python": [sys.executable, "-c"], "sh": ["sh", "-ec"]}[language]
        env = os.environ | {
            "PATH": f"{RULEFOLD.parent}{os.pathsep}{os.environ['PATH']}"
        }
        return subprocess.check_output(
            [*command, code], cwd=self.dir, env=env, encoding="utf-8"
        )

    def test_your_table(self) -> None:
        # A block without a language is part of what the last one with a language prints.
        page = (ROOT / "docs/your-table.md").read_text(encoding="utf-8")
        blocks = re.findall(r"```(\w*)\n(.*?)```", page, re.DOTALL)
        self.assertEqual(
            {language for language, _ in blocks}, {"python", "sh", "sql", ""}
        )
        printed = ""
        for language, block in blocks:
            if language:
                printed = self.execute(language, block)
            elif block not in printed:
                self.fail(f"the page shows\n{block}\nbut the code prints\n{printed}")
