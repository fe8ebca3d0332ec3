"""The front for a browser: a form to a request, and a report to a page."""
