"""Rewrites the generated parts of the manual. `make docs` runs it."""

from docs.generate import api_reference, examples, pictures

api_reference.PAGE.write_text(api_reference.page_text(), "utf-8")
examples.refresh_output(examples.DOCS / "tutorial.md")
pictures.draw_all()
