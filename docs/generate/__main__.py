"""Rewrites the generated parts of the manual. `make docs` runs it."""

from docs.generate import api_reference, examples, pictures

api_reference.PAGE.write_text(api_reference.page_text(), "utf-8")
for page in ("tutorial-circuits.md", "tutorial.md", "downstream.md", "running.md", "../README.md"):
    examples.refresh_output(examples.DOCS / page)
pictures.draw_all()
